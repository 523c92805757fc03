// The process in which untrusted input is read. It does what a user would, and answers with the bug that it met, if any.
const scopewalk = require('scopewalk');
const { readEverything } = require('../toolchains/damage');

const { attempt, childrenOf, complete, DebuggerError, declarationOf, disassemble, scopesOf, storageOf } = scopewalk;
const MOST_FRAMES = 12;
const MOST_ROWS = 40;
const DEEPEST_ROW = 2;
const SHAPES = ['_.', '_.absent', '_ == _', '*_', '_[1]', 'alignof(_)', '_ + 1'];

function refusal(error) {
  if (!(error instanceof DebuggerError)) throw error;
  return error.message;
}

function* unfold(row, depth = 0) {
  if (!row.value) return;
  yield `${row.name}: ${row.value.type.shortName} = ${row.value}`;
  void [row.value.error, row.value.isReadOnly, declarationOf(row)];
  const children = depth < DEEPEST_ROW ? childrenOf(row) : undefined;
  const elements = () => Array.from({ length: Math.min(children.length, 3) }, (_, index) => children.element(index));
  const parts = children && attempt(() => [...children.named().slice(0, 8), ...elements()]);
  for (const part of parts ?? []) yield* unfold(part, depth + 1);
}

async function evaluate(session, expression, frame) {
  if (expression.endsWith('.'))
    return complete(expression, frame)
      .items.map(({ label }) => label)
      .join();
  return session.evaluate(expression, { frame }).then(String, refusal);
}

async function readFrame(session, frame) {
  const lines = [`#${frame.level} ${frame.name} ${frame.findSal()}`];
  attempt(() => disassemble(session.program, frame.pc, 3));
  if (frame.objfile !== session.program.objfiles[0]) return lines;
  attempt(() => storageOf([...(frame.block ?? [])].filter(({ isVariable }) => isVariable)));
  for (const row of scopesOf(frame).flatMap((scope) => scope.rows().slice(0, MOST_ROWS))) {
    lines.push(...unfold(row));
    if (!row.expression || row.expression.startsWith('$')) continue;
    // Evaluating is slow, so among many rows each gets just one shape.
    for (const shape of row.name === 'victim' ? SHAPES : [SHAPES[lines.length % SHAPES.length]])
      lines.push(await evaluate(session, shape.split('_').join(row.expression), frame));
  }
  return lines;
}

async function readStacks(session) {
  const lines = [];
  for (const thread of session.threads) {
    for (let frame = thread.newestFrame; frame?.level < MOST_FRAMES; frame = frame.older)
      lines.push(await readFrame(session, frame));
  }
  return lines.flat();
}

async function using(opening, read) {
  const opened = await opening.catch(refusal);
  if (typeof opened === 'string') return [opened];
  try {
    return [...(await read(opened)), ...(opened.program ?? opened).warnings];
  } finally {
    await opened.close();
  }
}

/** Each gives what the user would have seen, as lines of text. */
const JOBS = {
  program: ({ program }) => using(scopewalk.openProgram(program), readEverything),
  core: ({ program, core }) => using(scopewalk.attach({ program, coreFile: core }), readStacks),
  crash: ({ program }) =>
    using(scopewalk.launch({ program }), (session) => session.resume().then(() => readStacks(session))),
  depth: ({ program }) =>
    using(scopewalk.launch({ program }), async (session) => [[...(await session.resume()).thread.frames()].length]),
  expressions: ({ program, core, expressions }) =>
    using(scopewalk.attach({ program, coreFile: core }), async (session) => {
      const lines = [];
      for (const expression of expressions) lines.push(await evaluate(session, expression, session.selectedFrame));
      return lines;
    }),
};

// The failure of a case is told by its stack alone.
Error.stackTraceLimit = 16;

process.on('message', ([job, input]) =>
  JOBS[job](input).then(
    (lines) => process.send({ lines }),
    (error) => process.send({ bug: error.stack ?? String(error) }),
  ),
);
