// Runs a program under Scopewalk, and lists where it departs from the true path.
const { readFileSync, realpathSync } = require('node:fs');
const scopewalk = require('scopewalk');
const { seeded } = require('../../toolchains/random');
const { expectedHits } = require('./expected-hits');
const { judgeStep } = require('./expected-steps');
const { ENVIRONMENT, keyOf } = require('./true-path');

const NEVER = '>= 999999999999';
/** Each walk takes its actions from one of these, so that some go far and others deep. */
const MIXES = [
  ['stepIn'],
  ['stepIn', 'stepIn', 'stepIn', 'next', 'next', 'next', 'next', 'stepOut'],
  ['stepIn', 'next'],
  ['stepIn', 'next', 'next', 'next', 'next'],
];

async function withSession({ program, args }, use) {
  const session = await scopewalk.launch({ program, args, env: ENVIRONMENT });
  try {
    return await use(session);
  } finally {
    await session.close();
  }
}

/** Every line of the user's files that have code on the path. */
function linesOf({ sites }, { isUserFile }) {
  const files = new Set(sites.flatMap(({ levels }) => levels.filter(({ line }) => line).map(({ file }) => file)));
  return [...files].filter(isUserFile).flatMap((file) =>
    readFileSync(file, 'utf8')
      .split('\n')
      .map((_, index) => ({ file, line: index + 1 })),
  );
}

/** With a breakpoint on every line at once. Returns how many lines were compared, and the differences. */
function compareHits(path, build) {
  const lines = linesOf(path, build);
  const expected = expectedHits(path, lines, build);
  return withSession(build, async (session) => {
    const breakpoints = lines.map(({ file, line }) => session.setBreakpoint({ file, line }, { hitCondition: NEVER }));
    const bound = breakpoints.map(({ locations }) => locations.at(0)?.line);
    // Destructors of statics run after the path has ended.
    await new Follower(session, path).runTo(path.moments.length - 1);
    const results = lines.flatMap((position, index) => {
      const { hitCount } = breakpoints[index];
      const boundsOf = (line) => expected.get(keyOf({ ...position, line })) ?? { least: 0, most: 0 };
      const { least } = boundsOf(position.line);
      // One on a function's first line has moved into the body, where a loop may start.
      const most = Math.max(boundsOf(position.line).most, boundsOf(bound[index]).most);
      // A breakpoint on a line without code has moved on to another.
      if (least === 0 && bound[index] !== position.line) return [];
      const wanted = least === most ? least : `${least} to ${most}`;
      return [
        hitCount < least || hitCount > most ? `${keyOf(position)} was hit ${hitCount} times, not ${wanted}` : undefined,
      ];
    });
    return { count: results.length, differences: results.filter(Boolean) };
  });
}

/** Follows the debugger along the path: each of its stops is the next moment with that address and that much stack. */
class Follower {
  constructor(session, path) {
    Object.assign(this, { session, path });
    this.bias = session.program.objfiles[0].module.bias;
  }

  /** Runs to a moment, by counting how often its instruction runs before it. */
  async runTo(index) {
    const { session, path } = this;
    const run = async (address, hitCondition) => {
      const breakpoint = session.setBreakpoint({ address: this.bias + BigInt(address) }, { hitCondition });
      await session.resume();
      breakpoint.delete();
    };
    await run(path.start);
    this.top = session.selectedThread.physical.sp;
    const { site } = path.moments[index];
    if (index > 0)
      await run(site.address, `${path.moments.slice(1, index + 1).filter((each) => each.site === site).length}`);
    return this.stopFrom(index);
  }

  /** Undefined if the program has ended, or is past the end of the path. */
  stopFrom(first) {
    const { selectedFrame: frame, selectedThread: thread } = this.session;
    if (!frame) return undefined;
    const [address, stack] = [Number(frame.pc - this.bias), Number(this.top - thread.physical.sp)];
    const { moments } = this.path;
    let index = first;
    while (index < moments.length && (moments[index].site.address !== address || moments[index].stack !== stack))
      index++;
    let level = 0;
    for (let inner = frame; inner.isInlined; inner = inner.older) level++;
    const { symtab, line } = frame.findSal();
    return index < moments.length ? { index, level, file: symtab && realpathSync(symtab.fullname()), line } : undefined;
  }

  async step(from, action) {
    const { generation } = this.session.process;
    await this.session[action]();
    return this.stopFrom(from.index + Number(this.session.process.generation !== generation));
  }
}

/** A random walk of at most `length` steps. The first of a series starts at `main`, and the others anywhere. */
function compareWalk(path, build, seed, length) {
  const random = seeded(seed);
  const mix = MIXES[seed % MIXES.length];
  const isStart = ({ site: { levels, rows } }) =>
    levels.at(-1).isUser && rows.at(-1)?.isStatement && rows.at(-1).line > 0;
  // From a prologue, the follower would take a stop in the function's next call for one in this call.
  const starts = path.moments.flatMap((moment, index) =>
    isStart(moment) && moment.call === path.moments[index - 1]?.call ? index : [],
  );
  return withSession(build, async (session) => {
    const follower = new Follower(session, path);
    let from = await follower.runTo(seed < MIXES.length ? 0 : starts[random.below(starts.length)]);
    let count = 0;
    for (; from && count < length; count++) {
      const chosen = mix[random.below(mix.length)];
      const action = chosen === 'stepOut' && !session.selectedFrame.older?.older ? 'next' : chosen;
      const to = await follower.step(from, action);
      const problem = judgeStep(path, from, action, to, build);
      const place = (stop) =>
        stop ? `${keyOf(stop)} (0x${path.moments[stop.index].site.address.toString(16)})` : 'the end';
      if (problem)
        return { count, differences: [`walk ${seed}: ${action} from ${place(from)} to ${place(to)}: ${problem}`] };
      from = to;
    }
    return { count, differences: [] };
  });
}

module.exports = { compareHits, compareWalk };
