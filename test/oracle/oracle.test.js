const assert = require('node:assert/strict');
const { openProgram } = require('../support/sessions');
const { needs } = require('../support/tools');
const { compare } = require('./compare');
const { differences } = require('./differences');
const { askGdb, askScopewalk } = require('./questions');

const PYTHON = '/usr/bin/python3.11d';
const GLIBC = '/lib/x86_64-linux-gnu/libc.so.6';
/** What the package libc6-dbg brings. */
const GLIBC_DEBUG = '/usr/share/doc/libc6-dbg';

describe('the oracle', () => {
  for (const [path, required] of [
    [PYTHON, PYTHON],
    [GLIBC, GLIBC_DEBUG],
  ]) {
    it(`finds only the listed kinds of difference from GDB in ${path}`, async function () {
      needs(this, 'gdb', 'readelf', required);
      const { asked, inBlocks, unexplained, warnings } = await compare(path, 2000, 1);
      assert.ok(inBlocks > 0.9 * asked, `GDB has blocks at only ${inBlocks} of ${asked} addresses.`);
      assert.deepEqual(unexplained.slice(0, 10), []);
      assert.deepEqual(warnings, []);
    });
  }

  it('notices a wrong range, symbol, address class, name and line', async function () {
    needs(this, 'gdb', PYTHON);
    const program = await openProgram(PYTHON);
    const pc = Number(program.decodeLine('PyList_Append')[0].pc);
    const [answer] = askGdb(PYTHON, [pc]);
    const subjectsAfter = (spoil) => {
      const spoiled = structuredClone(answer);
      spoil(spoiled.blocks.at(-1), spoiled);
      const unexplained = [...differences(askScopewalk(program, pc), spoiled)].filter(({ kind }) => !kind);
      return [...new Set(unexplained.map(({ subject }) => subject))];
    };
    const spoilers = [
      [[], () => {}],
      [['blocks'], (block) => block.end++],
      [['local symbols'], (block) => block.symbols.shift()],
      [['local symbols'], (block) => (block.symbols[0].addrClass = 'static')],
      [['local symbols'], (block) => block.symbols.push({ name: 'lost', addrClass: 'optimized-out', line: 1 })],
      [['function names'], (block) => (block.function = 'PyList_Insert')],
      [['line'], (_, whole) => (whole.line = 'listobject.c:1')],
      [['file symbols'], (_, whole) => whole.fileScope.static.push({ name: 'lost', addrClass: 'static', line: 1 })],
    ];
    for (const [subjects, spoil] of spoilers) assert.deepEqual(subjectsAfter(spoil), subjects, String(spoil));
  });
});
