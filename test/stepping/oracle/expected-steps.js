// Where a step may end and where it must have ended, worked out from the true path alone. A step goes from one `stop` to
// another: the index of a moment, with the inlined level and the line that the debugger shows.
const { readFileSync } = require('node:fs');
const { isRowOf, startsLine } = require('./expected-hits');
const { keyOf } = require('./true-path');

const sources = new Map();

function textOf({ file, line }) {
  if (!sources.has(file)) sources.set(file, readFileSync(file, 'utf8').split('\n'));
  return sources.get(file)[line - 1] ?? '';
}

const isThunk = ({ name }) => /^_ZT[hvc]/.test(name);
const lastUserLevel = (levels) => levels.findLastIndex(({ isUser }) => isUser);

/** The site that has a line, and that the call of a moment ran last before it. */
function lineBefore(moments, index) {
  for (let at = index - 1; at >= 0; at--) {
    const { call, site } = moments[at];
    if (call === moments[index].call && site.levels.at(-1).line > 0) return site;
  }
  return undefined;
}

/** The path after a stop, as it looks from the frame that is being stepped. That is the caller's once it has returned. */
function* pathFrom({ moments }, stop) {
  let home = moments[stop.index];
  let levels = home.site.levels.slice(0, stop.level + 1);
  let line = keyOf(stop);
  let isUnwinding = false;
  let hasArrived = false;
  let hasReturned = false;
  for (let index = stop.index + 1; index < moments.length; index++) {
    const moment = moments[index];
    const { site, call, depth } = moment;
    const isOlder = depth < home.depth && call < home.call;
    if (isOlder) {
      home = moment;
      levels = (lineBefore(moments, index) ?? site).levels;
      levels = levels.slice(0, lastUserLevel(levels) + 1);
      line = levels.length ? keyOf(levels.at(-1)) : undefined;
      hasReturned = true;
    }
    const isHome = call === home.call && site.levels[0].id === home.site.levels[0].id;
    const user = site.levels[lastUserLevel(site.levels)];
    // Clean-ups run on the way to a handler, and a step need not stop in them.
    isUnwinding ||= moment.hasLanded && isHome;
    if (isUnwinding && isHome && user?.line) {
      if (/\b(catch|setjmp)\b/.test(textOf(user))) [hasArrived, line] = [true, keyOf(user)];
      else if (hasArrived) isUnwinding = hasArrived = false;
    }
    const common = isHome ? levels.findLastIndex(({ id }, at) => site.levels[at]?.id === id) : -1;
    const isNewLine = common >= 0 && (common < levels.length - 1 || keyOf(site.levels[common]) !== line);
    yield {
      index,
      moment,
      isHome,
      common,
      isNewLine,
      isUnwinding,
      hasReturned,
      hasLeftLevel: isHome && common < levels.length - 1,
    };
  }
}

/** A step in ends past the prologue: on the function's first line, or at the start of the next line that runs. */
function endOfPrologue({ moments }, entry) {
  const { call, site } = moments[entry];
  const isFirstLine = ({ levels: [own] }) => own.line === 0 || own.line === site.levels[0].line;
  let index = entry;
  while (moments[index + 1]?.call === call && isFirstLine(moments[index].site)) index++;
  return index;
}

/** For unoptimised code: the moments at which the step may end. It must end at the last, unless the path ends first. */
function endsOfStep(path, stop, action, build) {
  const { levels } = path.moments[stop.index].site;
  if (action === 'stepIn' && lastUserLevel(levels) > stop.level) return { allowed: [stop.index], deadline: stop.index };
  const allowed = [];
  for (const view of pathFrom(path, stop)) {
    const { index, moment, isHome, common } = view;
    const { site } = moment;
    const user = lastUserLevel(site.levels);
    if (user < 0) continue;
    const endsHere = { allowed: [...allowed, index], deadline: index };
    if (view.isUnwinding) allowed.push(index);
    else if (action === 'stepOut') {
      if (isHome && (view.hasReturned || (view.hasLeftLevel && startsLine(site, build)))) return endsHere;
    } else if (action === 'stepIn' && !isHome && site.levels[0].isUser) {
      if (isThunk(site.levels[0])) continue;
      const deadline = endOfPrologue(path, index);
      return { allowed: Array.from({ length: deadline - index + 1 }, (_, at) => index + at), deadline };
    } else if (startsLine(site, build)) {
      if (action === 'stepIn' && user > common) return endsHere;
      if (view.isNewLine && site.levels[common].isUser) return endsHere;
    }
  }
  return { allowed, deadline: Infinity };
}

/** For optimised code: a step must not pass a statement of the function that it is in, nor a call that it should enter. */
function deadlineOfOptimizedStep(path, stop, action) {
  const own = path.functions.get(keyOf(stop));
  const isOutermost = stop.level === 0;
  for (const { index, moment, isHome, hasReturned, isUnwinding } of pathFrom(path, stop)) {
    const { levels, rows } = moment.site;
    if (isUnwinding) return Infinity;
    if (action === 'stepIn' && !isHome && levels[0].isUser && !isThunk(levels[0])) return index;
    if (hasReturned && isHome && levels[0].isUser) return action === 'stepOut' ? index : Infinity;
    const isOwnStatement = (row) =>
      row.isStatement &&
      row.line !== stop.line &&
      isRowOf(row, { file: stop.file, line: row.line }) &&
      path.functions.get(`${stop.file}:${row.line}`) === own;
    // Another copy of an inlined function is another frame.
    const isSameCopy =
      isOutermost || levels.some(({ id }) => id === path.moments[stop.index].site.levels[stop.level]?.id);
    if (action !== 'stepOut' && own && isHome && !hasReturned && isSameCopy && rows.some(isOwnStatement)) return index;
  }
  return Infinity;
}

/** Whether the compiler says that a stop's line is at its instruction. After a step out, the line of the call will do. */
function showsTrueLine({ moments }, stop, action, build) {
  const { site } = moments[stop.index];
  const before = lineBefore(moments, stop.index);
  const isOf = ({ levels }) => levels.some((level) => keyOf(level) === keyOf(stop) || level.line === 0);
  if (action === 'stepOut' && before && isOf(before)) return true;
  if (!build.isOptimized) return keyOf(site.levels[stop.level] ?? {}) === keyOf(stop);
  // GCC may start an inlined call before its first instruction. The symbolizer then knows nothing of that call.
  return isOf(site) || site.rows.some((row) => isRowOf(row, stop)) || (build.isGcc && site.rows.length > 1);
}

/** What is wrong with a step, if anything. `to` is undefined if the program ran to its end. */
function judgeStep(path, from, action, to, build) {
  const { allowed, deadline } = build.isOptimized
    ? { deadline: deadlineOfOptimizedStep(path, from, action) }
    : endsOfStep(path, from, action, build);
  if ((to?.index ?? Infinity) > deadline) {
    const { address, levels } = path.moments[deadline].site;
    return `missed ${keyOf(levels[Math.max(0, lastUserLevel(levels))])} at 0x${address.toString(16)}`;
  }
  if (!to) return undefined;
  const [before, after] = [path.moments[from.index], path.moments[to.index]];
  const isDeeper = action !== 'stepIn' && after.call > before.call;
  const isSameLine =
    action === 'next' && after.call === before.call && to.level === 0 && from.level === 0 && keyOf(to) === keyOf(from);
  if (isDeeper || (allowed ? !allowed.includes(to.index) : isSameLine)) return 'surplus stop';
  return showsTrueLine(path, to, action, build) ? undefined : 'wrong line';
}

module.exports = { judgeStep };
