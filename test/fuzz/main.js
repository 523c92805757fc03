// npm run fuzz -- [--minutes 10] [--seed N] [--program NAME]... [FUZZER]...
const { cpSync, mkdtempSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');
const { parseArgs } = require('node:util');
const fc = require('fast-check');
const { scratchFolder } = require('../support/fixtures');
require('../support/hooks');
const { CappedReader } = require('./capped');
const { fits, FUZZERS } = require('./fuzzers');
const { helperProtocol } = require('./helper-protocol');
const { seed, SEED_NAMES } = require('./seeds');

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    minutes: { type: 'string', default: '10' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    program: { type: 'string', multiple: true, default: SEED_NAMES },
  },
});

/** The cases come in rounds, each with a seed of its own, so that a failure does not end the search. */
const CASES_PER_ROUND = 10;

/** One for each fuzzer and each program that it starts from. */
function campaigns(folder, reader) {
  const known = [...Object.keys(FUZZERS), 'helper'];
  return (positionals.length ? positionals : known).flatMap((fuzzer) => {
    if (!known.includes(fuzzer)) throw new Error(`There is no fuzzer ${fuzzer}; choose from ${known.join(', ')}.`);
    if (fuzzer === 'helper') return [{ title: fuzzer, make: () => helperProtocol(folder) }];
    return flags.program
      .filter((name) => fits(fuzzer, name))
      .map((name) => ({
        title: `${fuzzer} --program ${name}`,
        name,
        make: () => FUZZERS[fuzzer]({ ...seed(name), folder, reader }),
      }));
  });
}

/** Keeps the damaged files, and the sound ones that they go with. */
function keep({ name }, folder, { counterexample }) {
  const kept = mkdtempSync(join(tmpdir(), 'scopewalk-finding-'));
  cpSync(folder, kept, { recursive: true });
  if (name) cpSync(dirname(seed(name).program), kept, { recursive: true });
  writeFileSync(join(kept, 'case.txt'), fc.stringify(counterexample));
  return kept;
}

async function main() {
  const [folder, reader] = [scratchFolder('fuzz'), new CappedReader()];
  const all = campaigns(folder, reader).map((campaign) => ({ ...campaign, cases: 0, spent: 0 }));
  const found = new Set();
  for (const end = Date.now() + Number(flags.minutes) * 60_000; Date.now() < end;) {
    const campaign = all.reduce((least, other) => (other.spent < least.spent ? other : least));
    campaign.property ??= await campaign.make();
    campaign.seed = campaign.seed === undefined ? Number(flags.seed) : campaign.seed + 1;
    const start = Date.now();
    const result = await fc.check(campaign.property, {
      seed: campaign.seed,
      numRuns: CASES_PER_ROUND,
      endOnFailure: true,
    });
    campaign.spent += Date.now() - start;
    campaign.cases += result.numRuns;
    if (!result.failed) continue;
    const { message } = result.errorInstance;
    const signature = message.split('\n').slice(0, 3).join().replace(/\d+/g, '');
    if (found.size === found.add(signature).size) continue;
    console.log(
      `${campaign.title} --seed ${campaign.seed} fails; its files are in ${keep(campaign, folder, result)}\n${message}\n`,
    );
  }
  reader.close();
  for (const { title, cases } of all) console.log(`${String(cases).padStart(8)} cases  ${title}`);
  console.log(`${found.size} distinct failures`);
  process.exitCode = found.size ? 1 : 0;
}

main();
