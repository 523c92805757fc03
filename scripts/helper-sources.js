// Lists the C files of the ptrace helper, for the build and for the tests that compile it.
const { spawnSync } = require('node:child_process');
const { readdirSync } = require('node:fs');
const { join, resolve } = require('node:path');

const HELPER = resolve(__dirname, '../src/target/helper');

/** The folder under `arch/` for each processor, by the first word of a compiler's target triple. */
const ARCH_FOLDERS = { x86_64: 'x86-64' };

function archFolderFor(compiler) {
  const { stdout, error } = spawnSync(compiler, ['-dumpmachine'], { encoding: 'utf8' });
  if (error) throw new Error(`Building Scopewalk needs a C compiler, and ${compiler} cannot be run.`);
  const target = stdout.trim();
  const folder = ARCH_FOLDERS[target.split('-')[0]];
  if (!folder) throw new Error(`${compiler} builds for "${target}", which the ptrace helper does not support.`);
  return folder;
}

/** The paths of the files that every processor shares, and of those for the processor that `compiler` builds for. */
function helperSources(compiler = 'cc') {
  const ownFolder = `arch/${archFolderFor(compiler)}/`;
  return readdirSync(HELPER, { recursive: true })
    .filter((name) => name.endsWith('.c') && (!name.startsWith('arch/') || name.startsWith(ownFolder)))
    .map((name) => join(HELPER, name));
}

module.exports = { helperSources };
