// The compiler as the oracle for expressions, in any language. A generated program computes each expression, prints
// the result, and then stops. There the debugger evaluates the same text, and must give the same or refuse.
//
// The program prints lines of tab-separated fields, and flushes them before it stops:
//
//   object  NAME   ADDRESS  SIZE             memory that is watched for changes; the address is decimal
//   answer  INDEX  TYPE     VALUE  CHANGES   what the expression at that index gave, and did to the watched memory
//
// CHANGES has a `NAME+OFFSET=BYTE` for each byte that differs, in decimal, with spaces between; it may be left out.
// The program undoes each change before the next expression, and so does this check.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const scopewalk = require('scopewalk');
const { scratchFolder } = require('../support/fixtures');

/**
 * @typedef {object} Generator
 * @property {string[]} needs The outside tools that it runs.
 * @property {(seed: number, count: number) => Batch} build Compiles a program with about `count` expressions.
 * @property {(value, objects: Watched[]) => { type: string, value: string }} describe A result of the debugger's, in
 *   the words in which the program prints its own.
 * @property {(printed: string) => string} [spellType] Rewrites a type as the program prints it, before it is compared.
 *
 * @typedef {object} Batch
 * @property {string} program
 * @property {string} stop The `file:line` at which the expressions mean what they meant when they were computed.
 * @property {string[]} expressions
 * @property {string[]} [ambiguous] Expressions that the compiler found ambiguous, and that the debugger must refuse.
 *
 * @typedef {{ name: string, address: bigint, size: number }} Watched
 *
 * @typedef {object} Outcome
 * @property {'same' | 'refused' | 'rejected' | 'wrong'} verdict `rejected` is refused by the compiler too.
 * @property {string} expression
 * @property {string} expected
 * @property {string} actual The debugger's answer, or its reason for refusing.
 * @property {number} seed
 */

/** Long enough that a busy machine does not turn an answer into a refusal. */
const TIME_LIMIT_MS = 20_000;

/** The outcomes of one generated program. */
async function checkBatch(generator, seed, count) {
  const { program, stop, expressions, ambiguous = [] } = generator.build(seed, count);
  const output = join(scratchFolder('answers'), 'output');
  const session = await scopewalk.launch({ program, stdio: [null, output, null] });
  try {
    session.setBreakpoint(stop);
    const { reason } = await session.resume();
    if (reason !== 'breakpoint')
      throw new Error(`The program of seed ${seed} stopped with "${reason}" before ${stop}.`);
    const { objects, answers } = parseOutput(readFileSync(output, 'utf8'), generator.spellType);
    const ask = askerFor(session, generator, objects);
    const outcomes = [];
    for (const [index, expression] of expressions.entries()) {
      if (!answers.has(index)) throw new Error(`The program of seed ${seed} printed no answer for ${expression}.`);
      outcomes.push({ seed, expression, ...compare(answers.get(index), await ask(expression)) });
    }
    for (const expression of ambiguous)
      outcomes.push({ seed, expression, ...compare(undefined, await ask(expression)) });
    return outcomes;
  } finally {
    await session.close();
  }
}

function parseOutput(text, spellType = (printed) => printed) {
  const lines = text.split('\n').map((line) => line.split('\t'));
  const fieldsOf = (kind) => lines.filter(([first]) => first === kind).map((fields) => fields.slice(1));
  return {
    objects: fieldsOf('object').map(([name, address, size]) => ({
      name,
      address: BigInt(address),
      size: Number(size),
    })),
    answers: new Map(
      fieldsOf('answer').map(([index, type, value, changes = '']) => [
        Number(index),
        { type: spellType(type), value, changes },
      ]),
    ),
  };
}

/** Gives `{ type, value, changes }` or `{ refusal, changes }` for an expression, and leaves the objects as they were. */
function askerFor(session, generator, objects) {
  const read = ({ address, size }) => session.readMemory(address, size);
  const originals = objects.map(read);
  const undoChanges = (object, at) => {
    const [before, after] = [originals[at], read(object)];
    if (after.equals(before)) return [];
    session.writeMemory(object.address, before);
    return [...after].flatMap((byte, offset) => (byte === before[offset] ? [] : `${object.name}+${offset}=${byte}`));
  };
  return async (expression) => {
    let result;
    try {
      result = generator.describe(await session.evaluate(expression, { timeLimitMs: TIME_LIMIT_MS }), objects);
    } catch (error) {
      // Anything but a DebuggerError is a bug, and counts as a wrong answer.
      const isRefusal = error instanceof scopewalk.DebuggerError;
      result = isRefusal ? { refusal: error.message } : { type: 'a crash', value: error.stack };
    }
    return { ...result, changes: objects.flatMap(undoChanges).join(' ') };
  };
}

/** `answer` is undefined where the compiler has none. A refusal that has changed an object is wrong. */
function compare(answer, result) {
  const [expected, actual] = [answer ? textOf(answer) : 'a refusal, since it is ambiguous', textOf(result)];
  if (result.refusal === undefined || result.changes)
    return { verdict: actual === expected ? 'same' : 'wrong', expected, actual };
  return { verdict: answer ? 'refused' : 'rejected', expected, actual };
}

function textOf({ type, value, refusal, changes }) {
  return (refusal ?? `(${type}) ${value}`) + (changes ? `, changing ${changes}` : '');
}

module.exports = { checkBatch, compare };
