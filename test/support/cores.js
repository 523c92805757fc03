// Core files, from the kernel and from gcore.
const { execFileSync, spawnSync } = require('node:child_process');
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { scratchFolder } = require('./fixtures');
const { needs } = require('./tools');

/** Runs a program that crashes. The test is skipped where the kernel sends its cores elsewhere. */
function kernelCore(context, program, args = []) {
  if (/[|/]/.test(readFileSync('/proc/sys/kernel/core_pattern', 'utf8'))) needs(context, 'a plain kernel.core_pattern');
  const cwd = scratchFolder('core');
  spawnSync('sh', ['-c', 'ulimit -c unlimited; exec "$@"', 'sh', program, ...args], { cwd });
  return join(cwd, readdirSync(cwd)[0]);
}

function gcore(pid) {
  const path = join(scratchFolder('core'), 'core');
  execFileSync('gdb', ['-nx', '-batch', '--readnever', '-p', String(pid), '-ex', `gcore ${path}`], { stdio: 'ignore' });
  return path;
}

module.exports = { gcore, kernelCore };
