// The figures, as Markdown.
const { availableParallelism, cpus, totalmem } = require('node:os');

const NAMES = { scopewalk: 'Scopewalk', gdb: 'GDB', lldb: 'lldb-dap' };
const NONE = '–';

const whole = (number) => Math.round(number).toLocaleString('en-US');
const times = (ratio) => (Number.isFinite(ratio) ? `${(Math.floor(ratio * 10) / 10).toFixed(1)}×` : NONE);

/** NaN where there are no samples. */
function median(samples = [], key) {
  const sorted = samples.map((sample) => sample[key]).sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const timeOf = (samples) => median(samples, 'milliseconds');
const memoryOf = (samples) => median(samples, 'megabytes');
const cell = (samples) => (samples?.length ? `${whole(timeOf(samples))} ms, ${whole(memoryOf(samples))} MB` : NONE);

function table(heading, rows) {
  const widths = heading.map((_, column) => Math.max(...[heading, ...rows].map((row) => row[column].length)));
  const line = (row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`;
  return [heading, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

function comparisonTable(results) {
  const rows = results.map(({ workload: { title, goal, mustBeSmallest }, samples }) => {
    const [factor, peers] = goal;
    const ratio = Math.min(...peers.map((peer) => timeOf(samples[peer]))) / timeOf(samples.scopewalk);
    const isSmallest = peers.every((peer) => memoryOf(samples.scopewalk) < memoryOf(samples[peer]));
    const isMet = ratio >= factor && (isSmallest || !mustBeSmallest);
    return [
      title,
      ...Object.keys(NAMES).map((name) => cell(samples[name])),
      times(ratio),
      `${factor}× ${peers.length > 1 ? 'the faster' : NAMES[peers[0]]}${mustBeSmallest ? ', less memory' : ''}`,
      Number.isNaN(ratio) ? NONE : isMet ? 'yes' : 'no',
    ];
  });
  return table(['Workload', ...Object.values(NAMES), 'Ratio', 'Goal', 'Met'], rows);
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

function describeSample({ milliseconds, cpuMilliseconds, megabytes }) {
  const column = (number) => whole(number).padStart(7);
  return `${column(milliseconds)} ms ${column(cpuMilliseconds)} ms of CPU ${column(megabytes)} MB`;
}

function machine() {
  const memory = whole(totalmem() / 2 ** 30);
  return `Measured on ${availableParallelism()} cores (${cpus()[0].model.trim()}) with ${memory} GB, in Node ${process.versions.node}.`;
}

module.exports = { comparisonTable, describeSample, growthTable, machine };
