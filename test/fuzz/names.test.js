// What a binary says must not reach the terminal as a command, or the file system as a place to write.
const assert = require('node:assert/strict');
const { existsSync, readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname, join, relative } = require('node:path');
const { gcore } = require('../support/cores');
const { compile, fixture, scratchFolder } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');
const { start, until } = require('../support/processes');
const { launch } = require('../support/sessions');
const { needs } = require('../support/tools');
const { cappedCommand } = require('./capped');

/** The fixture has this in each of its names. It is replaced with as many bytes, so that no offset moves. */
const MARK = 'HOSTILE_NAME';
/** Both ways to start a control sequence, a bell, a carriage return, and a reversal of the text's direction. */
const ESCAPES = '\x1b[H\u009bH\x07\r\u202e.';
const CONTROL = /[^\P{Cc}\n]|\p{Bidi_Control}/u;

function withNames(name, flags = []) {
  const bytes = readFileSync(
    compile('fuzz/names.cpp', { output: MARK, flags: [`-fdebug-prefix-map=${fixture('')}=/${MARK}`, ...flags] }),
  );
  assert.equal(Buffer.byteLength(name), MARK.length);
  for (let at; (at = bytes.indexOf(MARK)) >= 0;) bytes.write(name, at);
  const path = join(scratchFolder('hostile'), 'program');
  writeFileSync(path, bytes, { mode: 0o755 });
  return path;
}

describe('a hostile binary', () => {
  before(function () {
    needs(this, 'prlimit', 'gdb');
  });

  function assertHarmless(...args) {
    const { stdout, stderr } = cappedCommand(args, { cwd: scratchFolder() });
    assert.match(stdout + stderr, /\\(033|u001b)\[H\\u009b/, `${args.join(' ')} shows none of the names.`);
    assert.doesNotMatch(stdout + stderr, CONTROL);
    return stdout;
  }

  it('puts no control character into the output of blocks, run or core', async () => {
    const program = withNames(ESCAPES);
    const waiting = start(program, ['wait']);
    await until(() => waiting.printed);
    const core = gcore(waiting.pid);
    for (const [command, ...args] of [
      ['blocks', '--all', program],
      ['run', program],
      ['core', program, core],
    ]) {
      assertHarmless(command, ...args);
      // The escaping is JSON's own, so a reader gets the real name back.
      const record = JSON.parse(assertHarmless(command, '--json', ...args).split('\n')[0]);
      if (command === 'run') assert.ok(record.threads[0].stack[0].function.includes(ESCAPES));
    }
  });

  it('puts none into a warning', () => {
    const program = withNames(ESCAPES, ['-gsplit-dwarf']);
    assertHarmless('blocks', program);
  });

  it('is never run by being opened', () => {
    const [program, cwd] = [withNames('another_name'), scratchFolder()];
    assert.equal(cappedCommand(['blocks', '--all', program], { cwd }).status, 0);
    assert.deepEqual(readdirSync(cwd), []);
    cappedCommand(['run', program], { cwd });
    assert.deepEqual(readdirSync(cwd), ['it-ran']);
  });

  it('is copied from a far machine into the cache and nowhere else, whatever its build id and names say', async function () {
    needs(this, 'unshare', 'mount');
    const climb = '../../../out';
    const home = scratchFolder('home');
    const saved = process.env.XDG_CACHE_HOME;
    afterTest(() => (process.env.XDG_CACHE_HOME = saved));
    process.env.XDG_CACHE_HOME = join(home, 'a/b/c/cache');
    const program = withNames(climb, [`-Wl,--build-id=0x${Buffer.from(climb).toString('hex')}`]);
    // The program is under this name only on the far side, so it has to be fetched.
    const far = scratchFolder('far');
    const script = `mount --bind '${dirname(program)}' '${far}' && exec sh -c "$0"`;
    const pipeArgs = [...(process.getuid() ? ['--map-root-user'] : []), '--mount', 'sh', '-c', script];
    const session = await launch(join(far, 'program'), {
      cwd: dirname(program),
      pipeTransport: { pipeProgram: 'unshare', pipeArgs },
    });
    assert.equal(session.program.decodeLine('main').length, 1);
    assert.ok(!existsSync(join(far, 'program')));
    const written = readdirSync(home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    assert.notEqual(written.length, 0);
    for (const { parentPath } of written)
      assert.match(relative(home, parentPath), /^a\/b\/c\/cache\/scopewalk\/[\w-]+$/);
  });
});
