// The locals of a large optimised program, against GDB's in another run of it.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');
const fc = require('fast-check');
const { attempt } = require('scopewalk');
const { scratchFolder } = require('../support/fixtures');
const { launch } = require('../support/sessions');
const { needs } = require('../support/tools');

const PYTHON = '/usr/bin/python3.11d';
const [STOPS, FRAMES, PARTS] = [200, 4, 8];
/** One function from each of the files that the stops are drawn from. */
const FUNCTIONS = [
  'PyDict_SetItem',
  'PyList_Append',
  'PyUnicode_Format',
  '_PyAST_Compile',
  'PyLong_FromLong',
  'PyFloat_FromDouble',
  '_PyEval_EvalFrameDefault',
  'PyType_Ready',
  'PyMarshal_ReadObjectFromString',
];
const SCRIPT = 'def f(n):\n  return sorted({"%d %s" % (i, i / 7): i ** 30 for i in range(n)}.items())\nf(20)\n';

async function askGdb(args, stops) {
  const env = { ...process.env, ORACLE: JSON.stringify({ stops, frames: FRAMES, parts: PARTS }) };
  const options = ['-nx', '-batch', '-iex', 'set auto-load off', '-x', join(__dirname, 'python-locals.py')];
  const { stdout } = await promisify(execFile)('gdb', [...options, '--args', PYTHON, ...args], {
    env,
    maxBuffer: 1 << 28,
  });
  return stdout.split('\n').flatMap((line) => (line.startsWith('STOP ') ? [JSON.parse(line.slice(5))] : []));
}

/** With the same environment as under GDB, so that the addresses are the same too. */
function start(args) {
  const env = { ...Object.fromEntries(Object.keys(process.env).map((name) => [name, null])), PYTHONHASHSEED: '0' };
  return launch(PYTHON, { args, env });
}

/** Stops once at each address, in whatever order the program comes to them. */
async function* stopsAt(session, addresses, limit) {
  for (const address of addresses) session.setBreakpoint(`*${address}`);
  for (let count = 0; count < limit; count++) {
    const stop = await session.resume();
    assert.equal(stop.reason, 'breakpoint');
    for (const breakpoint of stop.breakpoints) breakpoint.delete();
    yield stop.thread;
  }
}

async function chooseStops(args) {
  const session = await start(args);
  const rows = FUNCTIONS.flatMap((name) => session.program.lookupGlobalSymbol(name).symtab.lineTable);
  const all = [...new Set(rows.map(({ pc }) => `0x${pc.toString(16)}`))];
  const drawn = new Set(fc.sample(fc.noBias(fc.nat(all.length - 1)), { seed: 3, numRuns: 1000 }).map((at) => all[at]));
  const stops = [];
  for await (const thread of stopsAt(session, drawn, STOPS)) stops.push(`0x${thread.newestFrame.pc.toString(16)}`);
  return stops;
}

function ourNumber(frame, [name, line, ...parts], isFloat) {
  const symbols = [];
  for (let block = frame.block; block; block = block.function ? undefined : block.superblock) symbols.push(...block);
  const whole = symbols.find((symbol) => symbol.name === name && (symbol.line ?? 0) === line)?.value(frame);
  const value = parts.reduce(
    (outer, part) => (typeof part === 'number' ? outer?.index(part) : outer?.member(part)),
    whole,
  );
  return isFloat ? value?.toNumber() : value?.toBigInt();
}

describe('locals in python3.11d', () => {
  it(`are what GDB shows, at ${STOPS} stops`, async function () {
    needs(this, 'gdb', PYTHON);
    const script = join(scratchFolder(), 'work.py');
    writeFileSync(script, SCRIPT);
    const args = ['-S', script];
    const stops = await chooseStops(args);
    // What differs between two runs under GDB, such as a time or a stack canary left in memory, cannot be compared.
    const [answers, repeated] = await Promise.all([askGdb(args, stops), askGdb(args, stops)]);
    const differences = [];
    let [index, compared] = [0, 0];
    for await (const thread of stopsAt(await start(args), stops, STOPS)) {
      for (const [level, { name, pc, locals }] of answers[index].entries()) {
        const frames = Array.from({ length: FRAMES + 3 }, (_, at) => thread.frameAt(at));
        const alike = frames.filter((frame) => frame?.function?.name === name && String(frame.pc) === pc);
        const frame =
          alike[answers[index].slice(0, level).filter((other) => other.name === name && other.pc === pc).length];
        assert.ok(frame, `There is no frame of ${name} at stop ${stops[index]}.`);
        for (const [at, [path, text]] of locals.entries()) {
          if (repeated[index][level].locals[at]?.[1] !== text) continue;
          const isFloat = !/^-?\d+$/.test(text);
          const ours = attempt(
            () => ourNumber(frame, path, isFloat),
            ({ message }) => message,
          );
          const theirs = isFloat ? Number(text.replace('inf', 'Infinity')) : BigInt(text);
          if (!Object.is(ours, theirs))
            differences.push(`${stops[index]} #${level} ${name}: ${path} is ${ours}, not ${text}`);
          compared++;
        }
      }
      index++;
    }
    assert.equal(
      differences.length,
      0,
      `Of ${compared} numbers, these differ:\n${differences.slice(0, 40).join('\n')}`,
    );
    assert.ok(compared > 5000, `Only ${compared} numbers were compared.`);
  });
});
