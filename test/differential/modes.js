// The ways of debugging that the differential harness tries. To add one, add an entry.
//   config   more keys of the launch configuration
//   attaches whether the program is started plainly, and attached to before its `main`
//   mapsCode matches the mappings that the mode is known to add
//   begin    sets the session up, and gets the lines of `trace`; it returns a function that says whether the mode has really been exercised
//   onStop   what to do at a stop; it may run the program further

/** After this many stops the breakpoint is deleted, so that a large program gets to its end. */
const MOST_STOPS = 12;

function withBreakpoint(options, isExercised = (breakpoint) => breakpoint.verified) {
  return (session, subject) => {
    const breakpoint = session.setBreakpoint(subject.place, options(subject));
    const wasVerified = breakpoint.verified;
    return () => isExercised({ hitCount: breakpoint.hitCount, verified: wasVerified });
  };
}

const wasHit = ({ hitCount }) => hitCount > 0;
const withStops = withBreakpoint(() => ({}), wasHit);

/** The generated code both finds the condition false, and counts the hits that meet it. */
async function withPatch(session, { place, number, heat }, trace) {
  if (heat) await session.evaluate(heat);
  const { verified } = session.setBreakpoint(place, { condition: `${number} % 3 != 1`, hitCondition: '1000000000000' });
  // A program that we cannot heat may come to its place too seldom.
  return () => (heat ? trace.some((line) => line.endsWith('runs inside the program.')) : verified);
}

function withWatch(key, options) {
  return (session, subject) => {
    const { verified } = session.setDataBreakpoint(subject[key], options);
    return () => verified;
  };
}

function countStop(stop) {
  for (const breakpoint of stop.breakpoints ?? []) if (breakpoint.hitCount >= MOST_STOPS) breakpoint.delete();
}

/** A call that is refused or abandoned must do no harm either. */
async function call(session, expression) {
  await session.evaluate(expression).catch((error) => {
    if (!/crashed with|did not return|seccomp filter/.test(error.message)) throw error;
  });
}

const MODES = [
  { name: 'no-breakpoints' },
  {
    name: 'helper-condition',
    config: { compileConditions: false },
    begin: withBreakpoint(({ number }) => ({ condition: `${number} == 123456` })),
  },
  { name: 'patched-condition', config: { trace: true }, mapsCode: /^mapping {2}r-x /, begin: withPatch },
  { name: 'engine-condition', begin: withBreakpoint(({ number }) => ({ condition: `${number} * 0.5L == 61728` })) },
  { name: 'calling-condition', begin: withBreakpoint(({ calls }) => ({ condition: `${calls[0]} == -5` })) },
  { name: 'log-point', begin: withBreakpoint(({ number }) => ({ logMessage: `{${number}}` }), wasHit) },
  { name: 'register-watch', begin: withWatch('word', { logMessage: 'written' }) },
  { name: 'page-watch', begin: withWatch('array') },
  {
    name: 'steps',
    begin: withStops,
    async onStop(session, stop) {
      for (const step of stop.reason === 'breakpoint' ? ['next', 'stepIn', 'next', 'stepOut', 'next', 'stepIn'] : []) {
        countStop(session.lastStop);
        if (session.lastStop.reason !== 'exited') await session[step]();
      }
    },
  },
  {
    name: 'calls',
    begin: withStops,
    async onStop(session, stop, subject) {
      countStop(stop);
      for (const expression of [...subject.calls, '((int (*)(void))8)()']) await call(session, expression);
    },
  },
  {
    name: 'history',
    config: { history: { stops: 4 } },
    begin(session, subject) {
      session.setBreakpoint(subject.place, { logMessage: '{@keep}', hitCondition: `<= ${10 * MOST_STOPS}` });
      const isHit = withBreakpoint(() => ({ hitCondition: '% 3' }), wasHit)(session, subject);
      let mostKept = 0;
      session.on('stop', () => (mostKept = Math.max(mostKept, session.history.length)));
      return () => isHit() && mostKept > 1;
    },
    async onStop(session, stop) {
      countStop(stop);
      for (const move of ['stepBack', 'reverseContinue']) {
        await session[move]();
        for (const thread of session.threads) String(thread.newestFrame);
      }
      while (session.stopsBack > 0) await session.next();
    },
  },
  {
    name: 'attach-detach',
    attaches: true,
    begin: withStops,
    async onStop(session, stop) {
      if (stop.breakpoints?.[0].hitCount >= 3) await session.close();
    },
  },
];

module.exports = { MODES };
