// The long form of the stepping check. docs/testing.md describes it.
const { realpathSync } = require('node:fs');
const { parseArgs } = require('node:util');
const { scratchFolder } = require('../../support/fixtures');
const { buildsAt } = require('./builds');
const { compareHits, compareWalk } = require('./compare');
const { recordPath } = require('./true-path');

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    walks: { type: 'string', default: '24' },
    steps: { type: 'string', default: '400' },
    only: { type: 'string', default: '' },
    sources: { type: 'string' },
    gcc: { type: 'boolean' },
    optimized: { type: 'boolean' },
  },
});

function ownBuild([program, ...args]) {
  const folder = realpathSync(values.sources ?? '.');
  const isUserFile = (file) => file.startsWith(`${folder}/`);
  return { program: realpathSync(program), args, isUserFile, isGcc: values.gcc, isOptimized: values.optimized };
}

async function check(title, build) {
  const path = recordPath(build);
  const hits = path.isWhole ? await compareHits(path, build) : { count: 0, differences: [] };
  const walks = [];
  for (let seed = 0; seed < Number(values.walks); seed++)
    walks.push(await compareWalk(path, build, seed, Number(values.steps)));
  const differences = [hits, ...walks].flatMap((result) => result.differences);
  const steps = walks.reduce((sum, { count }) => sum + count, 0);
  console.log(
    `${title}: ${path.moments.length} instructions, ${hits.count} lines, ${steps} steps, ${differences.length} differences`,
  );
  for (const difference of differences) console.log(`  ${difference}`);
  if (differences.length) process.exitCode = 1;
}

async function main() {
  process.env.XDG_CACHE_HOME = scratchFolder('cache');
  delete process.env.DEBUGINFOD_URLS;
  if (positionals.length) return check(positionals[0], ownBuild(positionals));
  for (const { title, build } of buildsAt(['0', '1', '2']))
    if (title.includes(values.only)) await check(title, build());
}

void main();
