const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { COMMAND } = require('../support/client');
const { at, compile, fixture, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

const blocks = (...args) => spawnSync(process.execPath, [COMMAND, 'blocks', ...args], { encoding: 'utf8' });
const everyNode = (node) => [node, ...node.children.flatMap(everyNode)];

describe('scopewalk blocks', () => {
  it('draws the blocks around a line, and marks the innermost', () => {
    const { stdout, status } = blocks(compile('shadow.c'), at('shadow.c', 'inner'));
    const shape = stdout
      .replace('long int', 'long')
      .split('\n')
      .slice(2)
      .map((line) => line.replace(/ {2}(\[0x.*\)|lines? [\d-]+|shadow\.c:[\d-]+)/g, ''));
    assert.equal(status, 0);
    assert.deepEqual(shape, [
      '   └─ global block',
      '      ├─ variable total: int  static',
      '      └─ static block',
      '         ├─ variable calls: int  static',
      '         └─ function nest',
      '            ├─ argument depth: int  computed',
      '            ├─ variable x: int  computed',
      '            ├─ block',
      '            │  ├─ variable x: double  computed',
      '            │  └─ block  ◀ here',
      '            │     └─ variable x: const char *  computed',
      '            └─ block',
      '               └─ variable x: long  computed',
      '',
    ]);
  });

  it('prints the whole tree as JSON', () => {
    const all = everyNode(JSON.parse(blocks(compile('shadow.c'), '--json').stdout));
    assert.deepEqual(
      all.map(({ kind, name }) => (kind === 'function' ? name : kind)),
      ['module', 'unit', 'global', 'static', 'nest', 'lexical', 'lexical', 'lexical', 'main'],
    );
    const { file, endLine, symbols, ranges } = all[6];
    assert.deepEqual([file, endLine], [fixture('shadow.c'), lineOf('shadow.c', 'inner')]);
    assert.deepEqual(
      symbols.map(({ name, type, addrClass }) => [name, type, addrClass]),
      [['x', 'const char *', 'computed']],
    );

    const around = everyNode(JSON.parse(blocks(compile('shadow.c'), `*${ranges[0].start}`, '--json').stdout));
    assert.deepEqual(around.findLast(({ current }) => current).ranges, ranges);
  });

  it('finds each inlined copy of a function', () => {
    const source = 'editor/optimized.c';
    const { stdout } = blocks(compile(source, { flags: ['-O2'] }), 'square');
    const calls = [...stdout.matchAll(/inlined square .* called at optimized\.c:(\d+) .*◀ here/g)].map(([, line]) =>
      Number(line),
    );
    assert.deepEqual(calls.sort(), [lineOf(source, 'sum'), lineOf(source, 'second-call')]);
  });

  it('lists types and system declarations only with --all', () => {
    const program = compile('threads.c');
    assert.doesNotMatch(blocks(program).stdout, /type pthread_t|WORKERS/);
    assert.match(blocks(program, '--all').stdout, /constant WORKERS.* const [^]*type pthread_t {2}typedef/);
  });

  it('says in one sentence what is wrong', () => {
    const cases = [
      [['/no/such/program'], /\/no\/such\/program does not exist\./],
      [[fixture('shadow.c')], /shadow\.c is not an ELF file/],
      [[compile('shadow.c', { flags: ['-g0'] })], /has no debug information.*-g\./],
      [[compile('shadow.c'), 'nowhere'], /There is no function nowhere/],
    ];
    for (const [args, message] of cases) {
      const { status, stdout, stderr } = blocks(...args);
      assert.deepEqual([status, stdout, stderr.trimEnd().split('\n').length], [125, '', 1]);
      assert.match(stderr, message);
    }
  });

  it('sums up the many variables of a large unit around a location', function () {
    needs(this, '/usr/bin/python3.11d');
    assert.match(
      blocks('/usr/bin/python3.11d', 'builtin_abs').stdout,
      /… \d+ variables, which --all lists\n.*function builtin_abs/,
    );
  });

  it('ends quietly when its reader does', function () {
    needs(this, '/usr/bin/python3.11d');
    const script = 'set -o pipefail; "$0" "$1" blocks /usr/bin/python3.11d | head -1';
    const { status, stdout, stderr } = spawnSync('bash', ['-c', script, process.execPath, COMMAND], {
      encoding: 'utf8',
    });
    assert.deepEqual([status, stdout, stderr], [0, 'module python3.11d  /usr/bin/python3.11d\n', '']);
  });
});
