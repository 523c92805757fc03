// `npm run bench`: what a user waits for, in Scopewalk and its peers. docs/performance.md has the method.
const { existsSync } = require('node:fs');
const { parseArgs } = require('node:util');
const { DEBUGGERS } = require('./debuggers');
const { GROWTH } = require('./growth');
const { HISTORY } = require('./history');
const { LARGE, measureNeeds } = require('./large');
const {
  comparisonTable,
  describeSample,
  goalTable,
  growthTable,
  historyTable,
  largeTable,
  machine,
} = require('./report');
const { WORKLOADS } = require('./workloads');

const ALL = [...WORKLOADS, ...LARGE, ...GROWTH, ...HISTORY].map(({ name }) => name);
const USAGE = `Usage: npm run bench -- [WORKLOAD]... [--debuggers LIST] [--repeat COUNT]

  WORKLOAD     ${ALL.join(' ')}
               "compare" is the first ${WORKLOADS.length} and "large", "growth" and "history" are the other groups; the
               default is all but history-10gb, which needs that much free memory
  --debuggers  some of ${Object.keys(DEBUGGERS).join(',')}
  --repeat     runs of each workload in each debugger; the default depends on the workload

"untuned" is Scopewalk with V8's flags left alone, as under Electron. GDB 18 is looked for on the PATH, unless the
variable GDB18 names it. CEPH_ROOT names the folder in which ceph-osd is unpacked, if it is not installed.

Each run is logged to standard error, and the tables go to standard output as Markdown.`;

/** The packages whose files a workload or a debugger needs, and does not find. */
function missing(needs = {}) {
  return Object.keys(needs).filter((name) => !needs[name].every(existsSync));
}

function isAvailable({ name, needs }) {
  const packages = missing(needs);
  if (packages.length) console.error(`Leaving out ${name}: install ${packages.join(' and ')}.`);
  return packages.length === 0;
}

/** A workload's `leftOut` says which peers cannot do it, and why. */
function takesPart({ name }, workload) {
  const reason = workload.leftOut?.[name];
  if (reason) console.error(`Leaving ${name} out of ${workload.name}: ${reason}.`);
  return !reason;
}

async function sample(label, run) {
  try {
    const result = await run();
    console.error(`${label.padEnd(32)} ${describeSample(result)}`);
    return [result];
  } catch (error) {
    console.error(`${label.padEnd(32)} FAILED: ${error.message}`);
    process.exitCode = 1;
    return [];
  }
}

/** Takes turns, so that a busy moment on the machine costs every contender alike. */
async function interleave(name, contenders, repeat) {
  const samples = Object.fromEntries(Object.keys(contenders).map((key) => [key, []]));
  for (let round = 0; round < repeat; round++) {
    for (const [key, run] of Object.entries(contenders)) samples[key].push(...(await sample(`${name}, ${key}`, run)));
  }
  return samples;
}

/** A peer would take hours over as many hits as Scopewalk gets, so the two are compared by the time for one. */
async function runPerHit({ run, isOurs }, { hits, prepare }) {
  const count = isOurs ? hits.ours : hits.peers;
  return { ...(await run(prepare(count))), hits: count };
}

async function compare(workloads, debuggers, repeat) {
  const results = new Map();
  for (const workload of workloads) {
    const job = workload.hits ? undefined : workload.prepare();
    const earlier = results.get(workload.samePeersAs)?.samples;
    const wanted = debuggers.filter((entry) => (!earlier || entry.isOurs) && takesPart(entry, workload));
    const contenders = Object.fromEntries(
      wanted.map((entry) => [entry.name, () => (job ? entry.run(job) : runPerHit(entry, workload))]),
    );
    // A run that does not count reads the files into memory, and fills the cache where the workload keeps one.
    if (contenders.scopewalk) await sample(`${workload.name}, warming up`, contenders.scopewalk);
    const samples = await interleave(workload.name, contenders, repeat ?? workload.repeat ?? 7);
    results.set(workload.name, { workload, samples: { ...earlier, ...samples } });
  }
  return [...results.values()];
}

async function inLargePrograms(subjects, repeat) {
  const measure = (name, jobs, rounds = repeat ?? 3) => {
    const contenders = Object.entries(jobs).map(([key, job]) => [key, () => DEBUGGERS.scopewalk.run(job)]);
    return interleave(name, Object.fromEntries(contenders), rounds);
  };
  const results = [];
  for (const subject of subjects) results.push(await measureNeeds(subject, measure));
  return results;
}

async function grow(workloads, repeat) {
  const results = [];
  for (const workload of workloads) {
    const [small, large] = [workload.size / 10, workload.size].map(workload.prepare);
    const { run } = DEBUGGERS.scopewalk;
    const contenders = { small: () => run(small), large: () => run(large) };
    results.push({ workload, samples: await interleave(workload.name, contenders, repeat ?? 3) });
  }
  return results;
}

async function withAndWithoutHistory(workloads, repeat) {
  const results = [];
  for (const workload of workloads) {
    const job = workload.prepare();
    const run = (history) => () => DEBUGGERS.scopewalk.run({ ...job, config: { history } });
    const contenders = { without: run(false), with: run(true) };
    results.push({ workload, samples: await interleave(workload.name, contenders, repeat ?? workload.repeat) });
  }
  return results;
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { debuggers: { type: 'string' }, repeat: { type: 'string' }, help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  const debuggers = (values.debuggers?.split(',') ?? Object.keys(DEBUGGERS)).map((name) => DEBUGGERS[name]);
  const repeat = values.repeat === undefined ? undefined : Number(values.repeat);
  const isKnown = (name) => [...ALL, 'compare', 'large', 'growth', 'history'].includes(name);
  if (debuggers.includes(undefined) || !positionals.every(isKnown) || !((repeat ?? 1) >= 1)) throw new Error(USAGE);
  const chosen = (group, workloads) =>
    workloads
      .filter(({ name }) => !positionals.length || positionals.includes(name) || positionals.includes(group))
      .filter(({ name, isOnRequest }) => !isOnRequest || positionals.includes(name))
      .filter(isAvailable);

  const compared = await compare(chosen('compare', WORKLOADS), debuggers.filter(isAvailable), repeat);
  const large = await inLargePrograms(chosen('large', LARGE), repeat);
  const grown = await grow(chosen('growth', GROWTH), repeat);
  const kept = await withAndWithoutHistory(chosen('history', HISTORY), repeat);
  const tables = [
    compared.length && comparisonTable(compared),
    large.length && largeTable(large),
    grown.length && growthTable(grown),
    kept.length && historyTable(kept),
    compared.length && goalTable(compared),
  ];
  console.log(['', machine(), ...tables.filter(Boolean)].join('\n\n'));
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
