// Large programs: the first stop with an empty cache, by function and by line, and what each need costs with a warm one.
const assert = require('node:assert/strict');
const { rmSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { scratchFolder } = require('../support/fixtures');

const JDK = '/usr/lib/jvm/java-17-openjdk-amd64';
/** The folder into which `ceph-osd`, `ceph-osd-dbg` and their libraries are unpacked, unless they are installed. */
const { CEPH_ROOT = '' } = process.env;
const PING_INTERVAL_MS = 20;
const STALE_FILES = ['/elsewhere/app/main.cpp', '/elsewhere/lib/widget.cc', '/elsewhere/crate/src/lib.rs'];

/** The program reaches `inFunction` and `line`, where `type` is in scope. Any line near the given one will do. */
const JAVA = {
  name: 'java',
  title: '`java -version`',
  needs: { 'openjdk-17-dbg': [`${JDK}/bin/java`, '/var/lib/dpkg/info/openjdk-17-dbg:amd64.list'] },
  // The JVM is a system library, in which a step would otherwise not stop.
  job: { program: `${JDK}/bin/java`, args: ['-version'], config: { justMyCode: false } },
  inFunction: 'Threads::create_vm',
  file: 'thread.cpp',
  line: 2722,
  type: 'JavaThread',
};

const CEPH = {
  name: 'ceph',
  title: '`ceph-osd --version`',
  needs: {
    'ceph-osd-dbg (or unpack it with its libraries, and name the folder in CEPH_ROOT)': [
      `${CEPH_ROOT}/usr/bin/ceph-osd`,
      `${CEPH_ROOT}/usr/share/doc/ceph-osd-dbg`,
    ],
  },
  job: { program: `${CEPH_ROOT}/usr/bin/ceph-osd`, args: ['--version'], ...unpackedIn(CEPH_ROOT) },
  leftOut: CEPH_ROOT ? { 'gdb18-dap': 'its launch request cannot name a folder of debug files' } : {},
  inFunction: 'ceph_argparse_early_args',
  file: 'ceph_osd.cc',
  line: 122,
  type: 'std::vector<int>',
};

/** What each debugger must be told of packages that are only unpacked. */
function unpackedIn(root) {
  if (!root) return {};
  const folders = ['usr/lib/x86_64-linux-gnu', 'usr/lib/x86_64-linux-gnu/ceph', 'lib/x86_64-linux-gnu', 'usr/lib'];
  const libraries = folders.map((folder) => `${root}/${folder}`).join(':');
  const debug = `${root}/usr/lib/debug`;
  return {
    config: {
      env: { LD_LIBRARY_PATH: libraries },
      debugFileDirectories: [debug],
      initCommands: [`settings set target.debug-file-search-paths ${debug}`],
    },
    gdbSetUp: [
      `set debug-file-directory ${debug}:/usr/lib/debug`,
      `set environment LD_LIBRARY_PATH ${libraries}`,
      `file ${root}/usr/bin/ceph-osd`,
    ],
  };
}

const breakAtLine = (editor, path, line) =>
  editor.request('setBreakpoints', { source: { path }, breakpoints: [{ line }] });

/** Launches, stops at the function or at the line, and refreshes. */
async function stopIn(editor, subject, by, staleFiles = []) {
  await editor.launch(async () => {
    for (const file of staleFiles) await breakAtLine(editor, file, 10);
    await (by === 'line' ? breakAtLine(editor, subject.file, subject.line) : editor.breakIn(subject.inFunction));
  });
  const { frame } = await editor.refresh();
  if (by === 'line') assert.ok(frame.source.path.endsWith(subject.file) && frame.line >= subject.line);
  else assert.ok(frame.name.includes(subject.inFunction) && frame.line > 0, `It stopped in ${frame.name}.`);
  return frame;
}

function firstStop(subject, by, staleFiles) {
  const { job, file, line, inFunction } = subject;
  return {
    ...job,
    async dap(editor) {
      await stopIn(editor, subject, by, staleFiles);
      editor.stopClock();
    },
    gdb: [
      ...(job.gdbSetUp ?? []),
      `break ${by === 'line' ? `${file}:${line}` : inFunction}`,
      'run',
      'refresh',
      'clock stop',
    ],
    checkGdb: (output) => assert.match(output, new RegExp(`^#0 .*${by === 'line' ? `${file}:\\d` : inFunction}`, 'm')),
  };
}

/** What a user may ask at the first stop. */
const QUESTIONS = {
  async threadLocals(editor, frame) {
    const scope = (await editor.scopes(frame)).find(({ name }) => name === 'Thread-local');
    assert.ok((await editor.variables(scope)).length > 0);
  },
  sizeof: async (editor, frame, { type }) =>
    assert.match(await editor.evaluate(`sizeof(${type})`, 'watch', frame), /^\d+$/),
  async step(editor, frame) {
    await editor.go('next');
    const { name, line } = (await editor.refresh()).frame;
    assert.ok(name === frame.name && line !== frame.line, `The step ended in ${name}, at line ${line}.`);
  },
};

const asking = (question) => (subject) => ({
  ...subject.job,
  async dap(editor) {
    const frame = await stopIn(editor, subject, 'line');
    editor.startClock();
    await question(editor, frame, subject);
    editor.stopClock();
  },
});

/** Asks everything with an empty cache. Its time is the longest that a `threads` request waited meanwhile. */
const longestWait = (subject) => ({
  ...subject.job,
  async dap(editor) {
    let [longest, isOver] = [0, false];
    const ping = async () => {
      while (!isOver) {
        const sentAt = performance.now();
        await editor.request('threads');
        longest = Math.max(longest, performance.now() - sentAt);
        await sleep(PING_INTERVAL_MS);
      }
    };
    const pinging = new Promise((resolve) =>
      editor.on('event', ({ event }) => event === 'initialized' && resolve()),
    ).then(ping);
    try {
      const frame = await stopIn(editor, subject, 'line', STALE_FILES);
      for (const question of Object.values(QUESTIONS)) await question(editor, frame, subject);
    } finally {
      isOver = true;
    }
    await pinging;
    editor.stopClock();
    editor.measurement.milliseconds = longest;
  },
});

const ROWS = {
  function: ['First stop at a function, warm cache', (subject) => firstStop(subject, 'function')],
  line: ['First stop at a line, warm cache', (subject) => firstStop(subject, 'line')],
  stale: ['The same, with three stale breakpoints', (subject) => firstStop(subject, 'line', STALE_FILES)],
  threadLocals: ['Then opening Thread-local', asking(QUESTIONS.threadLocals)],
  sizeof: ['Or `sizeof` of a class', asking(QUESTIONS.sizeof)],
  step: ['Or a step and a refresh', asking(QUESTIONS.step)],
  wait: ['Longest wait for an answer during all that, empty cache', longestWait],
};

/** Runs Scopewalk alone through the rows. `measure` takes a name and some jobs by their keys, and gives their samples. */
async function measureNeeds(subject, measure) {
  const cache = scratchFolder('cache');
  const jobs = Object.fromEntries(
    Object.entries(ROWS).map(([key, [, job]]) => [key, { ...job(subject), cache: key === 'wait' ? undefined : cache }]),
  );
  try {
    await measure(`${subject.name}, warming up`, { function: jobs.function, wait: { ...jobs.wait, cache } }, 1);
    return { subject, samples: await measure(subject.name, jobs) };
  } finally {
    rmSync(cache, { recursive: true });
  }
}

const cold = (subject, by, title) => ({
  name: `${subject.name}-cold${by === 'line' ? '-line' : ''}`,
  title,
  needs: subject.needs,
  leftOut: subject.leftOut,
  goal: [3, 'peer'],
  mustBeSmallest: true,
  repeat: 3,
  prepare: () => firstStop(subject, by),
});

/** These are compared with the peers. */
const COLD_WORKLOADS = [
  cold(JAVA, 'line', 'The same: a line of `thread.cpp`, with an empty cache'),
  cold(CEPH, 'function', 'The same: a function in `ceph-osd --version`'),
  cold(CEPH, 'line', 'The same: `ceph_osd.cc:122`'),
];

const LARGE = [JAVA, CEPH].map((subject) => ({ ...subject, name: `${subject.name}-needs` }));

module.exports = { COLD_WORKLOADS, LARGE, measureNeeds, ROWS };
