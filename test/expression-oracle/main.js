// npm run oracle -- [--count 20000] [--seed 1] [--batch 1000] [--refusals] [--limit 20] [COMPILER]...
const { parseArgs } = require('node:util');
require('../support/hooks');
const { checkBatch } = require('./check');
const GENERATORS = require('./generators');
const { report, summarize } = require('./report');

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: 'string', default: '20000' },
    seed: { type: 'string', default: '1' },
    batch: { type: 'string', default: '1000' },
    limit: { type: 'string', default: '20' },
    refusals: { type: 'boolean', default: false },
  },
});

function wholeNumber(flag) {
  if (!/^[1-9]\d*$/.test(flags[flag])) throw new Error(`--${flag} takes a positive whole number, not ${flags[flag]}.`);
  return Number(flags[flag]);
}

/** Each program has the next seed, so `--seed N --count 1` repeats the program that a report names. */
async function main() {
  const known = Object.keys(GENERATORS);
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no generator for ${unknown}; choose from ${known.join(', ')}.`);
  const [count, firstSeed, batch, limit] = ['count', 'seed', 'batch', 'limit'].map(wholeNumber);
  for (const name of positionals.length ? positionals : known) {
    const outcomes = [];
    for (let seed = firstSeed; summarize(outcomes).compared < count; seed++)
      outcomes.push(...(await checkBatch(GENERATORS[name], seed, batch)));
    console.log(report(name, outcomes, { limit, listsRefusals: flags.refusals }));
    if (summarize(outcomes).wrong.length) process.exitCode = 1;
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 2;
});
