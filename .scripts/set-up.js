// Installs the packages and builds, each only if it is out of date. It needs nothing but Node, npm and a C compiler.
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

async function main() {
  await unlessCurrent('node_modules/.installed', ['package-lock.json'], () =>
    execFileSync('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], { stdio: ['ignore', 2, 2] }),
  );
  const build = require('./build');
  await unlessCurrent('dist/.helper', ['src/target/helper', '.scripts/build.js'], build.helper);
  await unlessCurrent(
    'dist/.bundles',
    ['src', 'adapter', 'client', '.scripts', 'package.json', 'package-lock.json'],
    build.bundles,
  );
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
