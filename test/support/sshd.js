// A real sshd on the loopback interface, with keys of its own.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { createServer } = require('node:net');
const { join } = require('node:path');
const { scratchFolder } = require('./fixtures');
const { until } = require('./processes');

const SSHD = '/usr/sbin/sshd';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Resolves with a `pipeTransport` that reaches it, and `stop()`. The far side's TMPDIR is `farTemporary`. */
async function startSshd() {
  const [folder, farTemporary] = [scratchFolder('sshd'), scratchFolder('far')];
  const [hostKey, userKey, knownHosts] = ['host', 'user', 'known'].map((name) => join(folder, name));
  for (const key of [hostKey, userKey]) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  const port = await freePort();
  writeFileSync(knownHosts, `[127.0.0.1]:${port} ${readFileSync(`${hostKey}.pub`, 'utf8')}`);
  const settings = [
    `ListenAddress=127.0.0.1:${port}`,
    `HostKey=${hostKey}`,
    `AuthorizedKeysFile=${userKey}.pub`,
    'StrictModes=no',
    'PasswordAuthentication=no',
    'PidFile=none',
    `SetEnv=TMPDIR=${farTemporary} FIRST=far`,
  ];
  const sshd = spawn(SSHD, ['-D', '-e', '-f', '/dev/null', ...settings.flatMap((setting) => ['-o', setting])]);
  let log = '';
  sshd.stderr.on('data', (chunk) => (log += chunk));
  await until(() => log.includes('listening') || sshd.exitCode !== null);
  if (sshd.exitCode !== null) throw new Error(`sshd did not start: ${log}`);
  const pipeArgs = [
    '-F',
    '/dev/null',
    '-o',
    `UserKnownHostsFile=${knownHosts}`,
    '-o',
    'BatchMode=yes',
    '-i',
    userKey,
    '-p',
    String(port),
    '127.0.0.1',
  ];
  return { pipeTransport: { pipeProgram: 'ssh', pipeArgs }, farTemporary, stop: () => void sshd.kill() };
}

module.exports = { freePort, SSHD, startSshd };
