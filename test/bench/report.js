// The figures, as Markdown.
const { availableParallelism, cpus, totalmem } = require('node:os');
const { DEBUGGERS } = require('./debuggers');
const { ROWS } = require('./large');

const NONE = '–';

const whole = (number) => Math.round(number).toLocaleString('en-US');
const times = (ratio) => (Number.isFinite(ratio) ? `${(Math.floor(ratio * 10) / 10).toFixed(1)}×` : NONE);

/** NaN where there are no samples. */
function median(samples = [], key) {
  const sorted = samples.map((sample) => sample[key]).sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** In milliseconds, and for one hit if the workload counts hits. */
const timeOf = (samples) => median(samples, 'milliseconds') / (samples?.[0]?.hits ?? 1);
const memoryOf = (samples) => median(samples, 'megabytes');
const cell = (samples) => (samples?.length ? `${duration(timeOf(samples))}, ${whole(memoryOf(samples))} MB` : NONE);

function duration(milliseconds) {
  if (milliseconds >= 10) return `${whole(milliseconds)} ms`;
  return milliseconds >= 0.01 ? `${whole(milliseconds * 1e3)} µs` : `${whole(milliseconds * 1e6)} ns`;
}

function table(heading, rows) {
  const widths = heading.map((_, column) => Math.max(...[heading, ...rows].map((row) => row[column].length)));
  const line = (row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`;
  return [heading, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

/** How Scopewalk, as the debugger `ours`, compares with the fastest peer of the group that the workload's goal names. */
function standing({ workload: { goal, mustBeSmallest }, samples }, ours) {
  const [factor, group] = goal;
  const peers = Object.values(DEBUGGERS).filter(({ name, groups }) => groups?.includes(group) && samples[name]?.length);
  const [fastest] = peers.toSorted((a, b) => timeOf(samples[a.name]) - timeOf(samples[b.name]));
  const ratio = timeOf(samples[fastest?.name]) / timeOf(samples[ours]);
  const isSmallest = peers.every(({ name }) => memoryOf(samples[ours]) < memoryOf(samples[name]));
  return { fastest, ratio, isMet: ratio >= factor && (isSmallest || !mustBeSmallest) };
}

/** The table for the manual. A debugger that did not run has no column. */
function comparisonTable(results) {
  const shown = Object.values(DEBUGGERS).filter(({ name }) => results.some(({ samples }) => samples[name]));
  const rows = results.map((result) => {
    const { fastest, ratio } = standing(result, 'scopewalk');
    const lead = Number.isNaN(ratio) ? NONE : `${times(ratio)} ${fastest.title}`;
    return [result.workload.title, ...shown.map(({ name }) => cell(result.samples[name])), lead];
  });
  return table(['Workload', ...shown.map(({ title }) => title), 'Speed'], rows);
}

function goalTable(results) {
  const verdict = ({ ratio, isMet }) => (Number.isNaN(ratio) ? NONE : `${times(ratio)}, ${isMet ? 'met' : 'missed'}`);
  const ours = Object.values(DEBUGGERS).filter(({ isOurs }) => isOurs);
  const rows = results.map((result) => {
    const { name, goal, mustBeSmallest } = result.workload;
    const wanted = `${goal[0].toLocaleString('en-US')}× the fastest ${goal[1]}${mustBeSmallest ? ', less memory' : ''}`;
    return [name, wanted, ...ours.map((entry) => verdict(standing(result, entry.name)))];
  });
  return table(['Workload', 'Goal', ...ours.map(({ title }) => title)], rows);
}

function largeTable(results) {
  const rows = Object.entries(ROWS).map(([key, [title]]) => [
    title,
    ...results.map(({ samples }) => cell(samples[key])),
  ]);
  const ratios = results.map(({ samples }) => `${(timeOf(samples.line) / timeOf(samples.function)).toFixed(2)}×`);
  return table(
    ['Workload', ...results.map(({ subject }) => subject.title)],
    [...rows, ['A line against a function', ...ratios]],
  );
}

function growthTable(results) {
  const rows = results.map(({ workload: { title, size }, samples: { small, large } }) => [
    `${whole(size)} ${title}`,
    cell(small),
    cell(large),
    times(timeOf(large) / timeOf(small)),
  ]);
  return table(['Workload', 'A tenth of it', 'All of it', 'Time grows'], rows);
}

function historyTable(results) {
  const rows = results.map(({ workload, samples }) => {
    const [without, kept] = [timeOf(samples.without), timeOf(samples.with)];
    return [workload.title, duration(without), duration(kept), `${(kept / without).toFixed(2)}×`];
  });
  return table(['Workload', 'Without history', 'With history', 'Time grows'], rows);
}

function describeSample({ milliseconds, cpuMilliseconds, megabytes }) {
  const column = (number) => whole(number).padStart(7);
  return `${column(milliseconds)} ms ${column(cpuMilliseconds)} ms of CPU ${column(megabytes)} MB`;
}

function machine() {
  const memory = whole(totalmem() / 2 ** 30);
  return `Measured on ${availableParallelism()} cores (${cpus()[0].model.trim()}) with ${memory} GB, in Node ${process.versions.node}.`;
}

module.exports = { comparisonTable, describeSample, goalTable, growthTable, historyTable, largeTable, machine };
