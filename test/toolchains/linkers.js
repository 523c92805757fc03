// The linkers, each with the tool that it needs and the flags that make GCC or Clang use it.
const { execFileSync } = require('node:child_process');
const { dirname } = require('node:path');
const { has } = require('../support/tools');

/** GCC looks for the name `ld.lld`, which a versioned package has only in a folder of its own. */
function lldFlags() {
  if (!has('clang-22')) return [];
  const path = execFileSync('clang-22', ['-print-prog-name=ld.lld'], { encoding: 'utf8' });
  return [`-B${dirname(path)}`, '-fuse-ld=lld'];
}

const LINKERS = {
  bfd: { tool: 'ld.bfd', flags: () => ['-fuse-ld=bfd'] },
  gold: { tool: 'ld.gold', flags: () => ['-fuse-ld=gold'] },
  lld: { tool: 'ld.lld-22', flags: lldFlags },
  mold: { tool: 'ld.mold', flags: () => ['-fuse-ld=mold'] },
};

module.exports = { LINKERS };
