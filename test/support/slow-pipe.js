// A pipe program: `slow-pipe.js LOG DELAY_MS COMMAND`. It runs COMMAND here, holds back what is sent to it for the
// delay, and adds a byte to LOG for each round trip, which is whenever the traffic turns from outbound to inbound.
const { spawn } = require('node:child_process');
const { appendFileSync } = require('node:fs');

const [log, delay, command] = process.argv.slice(2);
const far = spawn('sh', ['-c', command], { stdio: ['pipe', 'pipe', 'inherit'] });
let isAwaited = false;

far.stdin.on('error', () => undefined);
process.stdin.on('end', () => setTimeout(() => far.stdin.end(), Number(delay)));
process.stdin.on('data', (chunk) =>
  setTimeout(() => {
    isAwaited = true;
    far.stdin.write(chunk);
  }, Number(delay)),
);
far.stdout.on('data', (chunk) => {
  if (isAwaited) appendFileSync(log, '.');
  isAwaited = false;
  process.stdout.write(chunk);
});
far.on('close', () => process.exit());
process.stdout.on('error', () => process.exit());
