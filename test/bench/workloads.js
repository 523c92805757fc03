// The workloads in which Scopewalk is compared. `prepare` gives a job: a program, the same work over DAP and in GDB's
// commands, and the checks on their answers. A `goal` is how many times faster Scopewalk should be than the fastest of
// a group of peers: 'peer', 'DAP peer' or 'GDB'.
const assert = require('node:assert/strict');
const { at, compile, lineOf, scratchFolder } = require('../support/fixtures');
const { COLD_WORKLOADS } = require('./large');

const PYTHON = '/usr/bin/python3.11d';
const JDK = '/usr/lib/jvm/java-17-openjdk-amd64';
const NEEDS_JDK = { 'openjdk-17-dbg': [`${JDK}/bin/java`, '/var/lib/dpkg/info/openjdk-17-dbg:amd64.list'] };

function small() {
  const source = 'bench/small.cpp';
  return {
    program: compile(source),
    args: [],
    async dap(editor) {
      await editor.launchTo(source, 'stop');
      const { frame, locals } = await editor.refresh();
      editor.stopClock();
      assert.equal(frame.line, lineOf(source, 'stop'));
      assert.equal(locals.count.value, '3');
      assert.match(locals.note.value, /"paid by third"/);
    },
    gdb: [`break ${at(source, 'stop')}`, 'run', 'refresh', 'clock stop'],
    checkGdb: (output) => assert.match(output, /^count = 3\nnote = "paid by third"$/m),
  };
}

/** `variable` is one of the function's, and `value` the source of a pattern for its text. */
function inFunction(program, args, name, variable, value) {
  return {
    program,
    args,
    async dap(editor) {
      await editor.launch(() => editor.breakIn(name));
      const { frame, locals } = await editor.refresh();
      editor.stopClock();
      assert.ok(frame.name.includes(name), `It stopped in ${frame.name}.`);
      assert.ok(frame.line > 0, 'The frame has no line.');
      assert.match(locals[variable].value, new RegExp(`^${value}`));
    },
    gdb: [`break ${name}`, 'run', 'refresh', 'clock stop'],
    checkGdb: (output) => assert.match(output, new RegExp(`^#0 .*${name} \\([^]*^${variable} = ${value}`, 'm')),
  };
}

const python = () => inFunction(PYTHON, ['-S', '-c', 'divmod(17, 5)'], 'builtin_divmod', 'nargs', '2$');
const java = () => inFunction(`${JDK}/bin/java`, ['-version'], 'Threads::create_vm', 'args', '0x0*7f');

/** The condition is false `hits` times, and then true. GDB has a quicker way than a call to compare strings. */
function conditions(hits, condition, inGdb = condition) {
  const source = 'bench/hits.c';
  return {
    program: compile(source),
    args: [String(hits)],
    async dap(editor) {
      await editor.launchTo(source, 'ready');
      await editor.breakAt(source, { mark: 'visit', condition });
      editor.startClock();
      await editor.go('continue');
      editor.stopClock();
      assert.equal((await editor.refresh()).locals.n.value, String(hits));
    },
    gdb: [
      ...[`tbreak ${at(source, 'ready')}`, 'run', `break ${at(source, 'visit')} if ${inGdb}`],
      ...['clock start', 'continue', 'clock stop', 'refresh'],
    ],
    checkGdb: (output) => assert.match(output, new RegExp(`^n = ${hits}$`, 'm')),
  };
}

function steps(count) {
  const source = 'bench/loop.c';
  return {
    program: compile(source),
    args: [],
    async dap(editor) {
      await editor.launchTo(source, 'walk');
      await editor.breakAt(source);
      await editor.refresh();
      editor.startClock();
      for (let step = 1; step <= count; step++) {
        await editor.go('next');
        assert.equal((await editor.refresh()).locals.steps.value, String(step));
      }
      editor.stopClock();
    },
    gdb: [`tbreak ${at(source, 'walk')}`, 'run', 'refresh', 'clock start', `refresh ${count}`, 'clock stop'],
    checkGdb: (output) => assert.match(output, new RegExp(`^steps = ${count}\\s+clock stop`, 'm')),
  };
}

function threads(count) {
  const source = 'bench/threads.c';
  return {
    program: compile(source),
    args: [String(count)],
    async dap(editor) {
      await editor.launchTo(source, 'ready', 'stop');
      await editor.refresh();
      editor.startClock();
      await editor.go('continue');
      const all = (await editor.request('threads')).threads;
      const stacks = await Promise.all(all.map(({ id }) => editor.stack(id, 20)));
      editor.stopClock();
      assert.equal(stacks.filter((stack) => stack.some(({ name }) => /\bworker\b/.test(name))).length, count);
    },
    gdb: [
      ...[`break ${at(source, 'ready')}`, `break ${at(source, 'stop')}`, 'run'],
      ...['clock start', 'continue', 'thread apply all backtrace', 'clock stop'],
    ],
    checkGdb: (output) => assert.equal(output.match(/^#\d+ .*\bworker \(/gm)?.length, count),
  };
}

function containers() {
  const source = 'bench/containers.cpp';
  const page = { filter: 'indexed', start: 0, count: 100 };
  return {
    program: compile(source),
    args: [],
    async dap(editor) {
      await editor.launchTo(source, 'stop');
      editor.startClock();
      const { locals } = await editor.refresh();
      const numbers = await editor.variables(locals.numbers, page);
      const table = await editor.variables(locals.table, page);
      editor.stopClock();
      assert.equal(numbers[99].value, '297');
      // One adapter shows an entry's value, and another a pair that has to be opened.
      const last = table[99].variablesReference ? (await editor.values(table[99])).second : table[99].value;
      // GDB makes a child of each key and of each value, so its page ends with the 50th entry.
      assert.equal(last, table[98].value === '49' ? '343' : '693');
    },
    // The locals are printed with their first items, so the refresh is all the work.
    gdb: [`break ${at(source, 'stop')}`, 'run', 'set print elements 200', 'clock start', 'refresh', 'clock stop'],
    checkGdb: (output) => assert.match(output, /^numbers = .* 297,.*\ntable = .*\[99\] = 693/m),
  };
}

const WORKLOADS = [
  { name: 'small', title: 'First stop and refresh: a small C++ program', goal: [2.5, 'peer'], prepare: small },
  {
    name: 'python',
    title: 'The same: a function in `python3.11d`',
    needs: { 'python3.11-dbg': [PYTHON] },
    leftOut: { 'gdb18-dap': 'it refuses to list the locals, because one of them is optimised out' },
    goal: [2, 'peer'],
    prepare: python,
  },
  {
    name: 'java-cold',
    title: 'The same: `Threads::create_vm` in `java -version`',
    needs: NEEDS_JDK,
    goal: [3, 'peer'],
    mustBeSmallest: true,
    repeat: 3,
    prepare: java,
  },
  {
    name: 'java-warm',
    title: "The same, with Scopewalk's cache warm",
    needs: NEEDS_JDK,
    goal: [10, 'peer'],
    samePeersAs: 'java-cold',
    repeat: 3,
    prepare: () => ({ ...java(), cache: scratchFolder('cache') }),
  },
  ...COLD_WORKLOADS,
  {
    name: 'conditions',
    title: 'One false condition',
    goal: [5000, 'GDB'],
    hits: { ours: 50_000_000, peers: 5000 },
    repeat: 3,
    prepare: (hits) => conditions(hits, `n == ${hits} && p->id == 1`),
  },
  {
    name: 'string-conditions',
    title: 'One false condition that compares a string',
    goal: [100, 'GDB'],
    hits: { ours: 50_000_000, peers: 5000 },
    repeat: 3,
    prepare: (hits) => conditions(hits, '(int)strcmp(p->name, "needle") == 0', '$_streq(p->name, "needle")'),
  },
  { name: 'steps', title: '200 steps, each with a refresh', goal: [3, 'DAP peer'], prepare: () => steps(200) },
  { name: 'threads', title: 'Start 500 threads, get every stack', goal: [3, 'DAP peer'], prepare: () => threads(500) },
  { name: 'containers', title: 'Refresh, and open two huge containers', goal: [5, 'DAP peer'], prepare: containers },
];

module.exports = { steps, threads, WORKLOADS };
