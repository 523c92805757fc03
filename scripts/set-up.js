// Installs the packages and builds, each only if it is out of date. It needs nothing but Node, npm and a C compiler.
// With --no-build it only installs, and needs no compiler.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { existsSync, readdirSync, readFileSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

process.chdir(join(__dirname, '..'));

function digestOf(paths) {
  const files = paths.flatMap((path) =>
    statSync(path).isFile() ? [path] : readdirSync(path, { recursive: true }).map((name) => join(path, name)),
  );
  const hash = createHash('sha256');
  for (const file of files.sort()) if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

async function unlessCurrent(stamp, inputs, work) {
  const digest = digestOf(inputs);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await work();
  writeFileSync(stamp, digest);
}

function install() {
  // npm also runs this script as the last step of its own installing, as when the package comes from a Git URL.
  if (['ci', 'install'].includes(process.env.npm_command) && existsSync('node_modules/esbuild')) return;
  const env = { ...process.env, SCOPEWALK_INSTALLING: '1' };
  execFileSync('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], { env, stdio: ['ignore', 2, 2] });
}

async function main() {
  // The `npm ci` that `install` starts has run this script again. The outer run does the rest.
  if (process.env.SCOPEWALK_INSTALLING) return;
  if (process.platform !== 'linux' || process.arch !== 'x64')
    throw new Error(
      'Scopewalk builds on Linux x86-64 only; from another system, use Remote-SSH, WSL or a dev container.',
    );
  await unlessCurrent('node_modules/.installed', ['package-lock.json'], install);
  if (process.argv.includes('--no-build')) return;
  const build = require('./build');
  await unlessCurrent(
    'dist/.helper',
    ['src/target/helper', 'scripts/build.js', 'scripts/helper-sources.js'],
    build.helper,
  );
  await unlessCurrent(
    'dist/.bundles',
    ['src', 'adapter', 'client', 'scripts', 'package.json', 'package-lock.json'],
    build.bundles,
  );
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
