// `npm start`: debugs examples/workers.c. With arguments after `--`, it runs the `scopewalk` command on those instead.
const { execFileSync, spawnSync } = require('node:child_process');
const { readFileSync } = require('node:fs');

const SOURCE = 'examples/workers.c';
const PROGRAM = 'dist/workers';

function demoArguments() {
  execFileSync(process.env.CC ?? 'cc', ['-g', '-pthread', '-o', PROGRAM, SOURCE], { stdio: 'inherit' });
  const lines = readFileSync(SOURCE, 'utf8').split('\n');
  const line = lines.findIndex((text) => text.includes('Set a breakpoint here')) + 1;
  const args = ['run', '--break', `${SOURCE}:${line}`, '--', PROGRAM];
  console.log(`$ scopewalk ${args.join(' ')}`);
  return args;
}

const args = process.argv.length > 2 ? process.argv.slice(2) : demoArguments();
process.exitCode = spawnSync(process.execPath, ['dist/scopewalk.js', ...args], { stdio: 'inherit' }).status ?? 1;
