// How often each line's breakpoint must be hit, worked out from the true path alone.
const { keyOf } = require('./true-path');

/** GCC starts a row wherever it means a line to start. What it leaves under an earlier row is of no line. */
function startsLine({ rows, levels }, build) {
  return levels.at(-1).line > 0 && (!build.isGcc || rows.length > 0);
}

/** One call of one copy of a function, which counts the entries of its lines. */
class Activation {
  /** For each address, how many others had run before it first did. */
  ranks = new Map();
  /** For each line, the visit with which it was last entered. */
  entries = new Map();
  visit = undefined;

  constructor(counts) {
    this.counts = counts;
  }

  /**
   * Coming back to a line is not entering it while the statement goes on, as after an argument on another line. It is
   * once a loop has gone round: the call has run one of the line's instructions again, or code from before the entry.
   */
  runs({ address, isJump }, level, hasLanded) {
    const line = keyOf(level);
    // The second return of `setjmp` carries on in the middle of its line.
    if (hasLanded && this.ranks.has(address)) this.visit = this.entries.get(line);
    if (!this.ranks.has(address)) this.ranks.set(address, this.ranks.size);
    const rank = this.ranks.get(address);
    const last = this.visit;
    if (line !== last?.line) {
      // A loop's line may have nothing in the loop but the jump back.
      const isJumpBack = last?.addresses.size === 1 && last.isJump && rank < last.rank;
      if (isJumpBack && rank > this.entries.get(last.line).rank) this.enter(last);
      this.visit = { line, rank, address, column: level.column, addresses: new Set(), isJump };
    } else if (address === last.address) this.count(line, 0, 1);
    for (const [other, entry] of this.entries)
      if (other !== line && rank < entry.rank && !entry.isJump) this.entries.delete(other);

    const { visit } = this;
    const entry = this.entries.get(line);
    // A macro's lines are above the function, and each use of it starts at the same column.
    const isCopy = level.line < level.firstLine && entry?.column === visit.column;
    if (!entry || entry.addresses.has(address) || isCopy) this.enter(visit);
    for (const { addresses } of [visit, this.entries.get(line)]) addresses.add(address);
  }

  enter(visit) {
    if (this.entries.get(visit.line) === visit) return;
    this.entries.set(visit.line, visit);
    this.count(visit.line, 1, 1);
  }

  /** A loop within one line may come back to the line's very start. That may count as an entry, and need not. */
  count(line, least, most) {
    const sum = this.counts.get(line) ?? { least: 0, most: 0 };
    this.counts.set(line, { least: sum.least + least, most: sum.most + most });
  }
}

function entriesOfLines({ moments }, build) {
  const counts = new Map();
  const activations = new Map();
  let hasLanded = false;
  for (const { site, call, ...moment } of moments) {
    hasLanded ||= moment.hasLanded;
    const levels = site.levels.filter(({ isUser }) => isUser);
    if (!startsLine(site, build) || (levels.length === 0 && !activations.has(call))) continue;
    if (!activations.has(call)) activations.set(call, new Map());
    const own = activations.get(call);
    for (const [id, activation] of own) if (!levels.some((level) => level.id === id)) activation.visit = undefined;
    for (const level of levels) {
      if (!own.has(level.id)) own.set(level.id, new Activation(counts));
      own.get(level.id).runs(site, level, hasLanded);
    }
    hasLanded = false;
  }
  return counts;
}

/** The file that a row names, which may be relative to a folder that the line table does not give. */
function isRowOf(row, { file, line }) {
  return row.line === line && `/${file}`.endsWith(`/${row.file.replace(/^(\.\.?\/|\/)+/, '')}`);
}

/** GCC marks the start of every statement in every copy. So a line is entered where its mark follows another line's. */
function marksPassed({ moments, sites, functions }, lines) {
  const files = [...new Set(lines.map(({ file }) => file))];
  const linesOf = ({ rows }) =>
    rows
      .filter(({ isStatement }) => isStatement)
      .map((row) => keyOf({ file: files.find((file) => isRowOf(row, { file, line: row.line })), line: row.line }))
      .filter((line) => functions.get(line));
  const marks = new Map(sites.map((site) => [site, linesOf(site)]));
  const [counts, latest] = [new Map(), new Map()];
  for (const { site, call } of moments) {
    const entered = new Set();
    for (const line of marks.get(site)) {
      const activation = `${call} ${functions.get(line)}`;
      if (latest.get(activation) !== line) entered.add(line);
      latest.set(activation, line);
    }
    for (const line of entered) counts.set(line, (counts.get(line) ?? 0) + 1);
  }
  return counts;
}

/** An optimiser mixes lines, so only bounds hold: a statement that ran is hit, and never more often than its code ran. */
function boundsOfLines(path, lines, build) {
  const { moments } = path;
  const marks = build.isGcc ? marksPassed(path, lines) : new Map();
  const runs = new Map();
  for (const { site } of moments) runs.set(site, (runs.get(site) ?? 0) + 1);
  const byLine = new Map();
  for (const site of runs.keys()) {
    for (const line of new Set([...site.rows, ...site.levels].map((each) => each.line)))
      byLine.set(line, [...(byLine.get(line) ?? []), site]);
  }
  const sum = (sites) => sites.reduce((total, site) => total + runs.get(site), 0);
  const boundsOf = (position) => {
    const sites = (byLine.get(position.line) ?? []).filter(
      (site) =>
        site.rows.some((row) => isRowOf(row, position)) || site.levels.some((each) => keyOf(each) === keyOf(position)),
    );
    const hasRun = sites.some(({ rows }) => rows.some((row) => row.isStatement && isRowOf(row, position)));
    return { least: marks.get(keyOf(position)) ?? Number(hasRun), most: sum(sites) };
  };
  return new Map(lines.map((position) => [keyOf(position), boundsOf(position)]));
}

/** By `file:line`, for the lines that ran. */
function expectedHits(path, lines, build) {
  return build.isOptimized ? boundsOfLines(path, lines, build) : entriesOfLines(path, build);
}

module.exports = { expectedHits, isRowOf, startsLine };
