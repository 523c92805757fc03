// The cache of indexes and unpacked sections changes only the speed.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { dirname, join } = require('node:path');
const { scratchFolder } = require('../support/fixtures');
const { entriesOf, largeLibrary, MEMBERS, query, UNITS } = require('./large');

const FIXED_ID = ['-Wl,--build-id=0x0123456789abcdef'];

// Opens and closes one file after another with no idle moment, and tells what its buffers take after each.
const BUSY = `
  const [engine, ...paths] = process.argv.slice(1);
  (async () => {
    const sizes = [];
    for (const path of paths) {
      const program = await require(engine).openProgram(path);
      program.searchSymbols('', 'variables');
      await program.close();
      // Buffers are freed in the background, which the next collection waits for.
      gc(), gc();
      sizes.push(process.memoryUsage().arrayBuffers);
    }
    console.log(JSON.stringify(sizes));
  })();`;

function flip(path, offsets) {
  const bytes = fs.readFileSync(path);
  for (const offset of offsets(bytes.length)) bytes[offset] ^= 0x55;
  fs.writeFileSync(path, bytes);
}

describe('the cache of symbols', () => {
  let library, filled, expected;

  before(() => {
    library = largeLibrary({ flags: FIXED_ID });
    filled = scratchFolder('cache');
    expected = query(library, filled);
    assert.deepEqual([expected.places.length, expected.size, expected.warnings], [UNITS, 4 * MEMBERS, []]);
  });

  function copyOfCache() {
    const cache = scratchFolder('cache');
    fs.cpSync(filled, cache, { recursive: true });
    return cache;
  }

  it('holds the index and the large sections, for the user alone', () => {
    const entries = entriesOf(filled);
    assert.deepEqual(entries.map((path) => /-(index|section)-\d+$/.exec(path)[1]).sort(), [
      'index',
      'section',
      'section',
    ]);
    for (const path of [...entries, dirname(entries[0]), join(filled, 'scopewalk')])
      assert.equal(fs.statSync(path).mode & 0o077, 0, path);
  });

  it('gives the same answers from what it holds, and writes nothing again', () => {
    const cache = copyOfCache();
    const files = () => entriesOf(cache).map((path) => fs.statSync(path).ino);
    const before = files();
    assert.deepEqual(query(library, cache), expected);
    assert.deepEqual(files(), before);
  });

  const DAMAGE = {
    'a changed start': (path) => flip(path, () => [4]),
    'changes past the start': (path) =>
      flip(path, (size) =>
        Array.from({ length: size >> 4 }, (_, at) => at << 4).filter((at) => at >= 4096 && at < size * 0.99),
      ),
    'a changed size': (path) => flip(path, (size) => [size - 1]),
    'lost ends': (path) => fs.truncateSync(path, fs.statSync(path).size >> 1),
    'empty files': (path) => fs.truncateSync(path, 0),
    'named pipes': (path) => (fs.rmSync(path), execFileSync('mkfifo', [path])),
  };
  for (const [name, damage] of Object.entries(DAMAGE)) {
    it(`gives the same answers after ${name}, and mends itself`, () => {
      const cache = copyOfCache();
      entriesOf(cache).forEach(damage);
      assert.deepEqual(query(library, cache), expected);
      const contents = (folder) => entriesOf(folder).map((path) => fs.readFileSync(path));
      assert.ok(Buffer.concat(contents(cache)).equals(Buffer.concat(contents(filled))));
    });
  }

  it('is not misled by a rebuild that keeps the path and the build id', () => {
    const cache = scratchFolder('cache');
    const path = join(scratchFolder(), 'large.so');
    fs.copyFileSync(library, path);
    query(path, cache);
    fs.copyFileSync(largeLibrary({ name: 'later', flags: FIXED_ID }), path);
    assert.equal(query(path, cache, 'later').places.length, UNITS);
    assert.throws(() => query(path, cache, 'early'), /There is no function early/);
  });

  it('lets go of closed files in a process that is never idle, and still stores them all', () => {
    const copies = [1, 2, 3, 4, 5, 6].map((seconds) => {
      const path = join(scratchFolder(), 'large.so');
      fs.copyFileSync(library, path);
      fs.utimesSync(path, seconds, seconds);
      return path;
    });
    const cache = scratchFolder('cache');
    const args = ['--expose-gc', '-e', BUSY, require.resolve('scopewalk'), ...copies];
    const sizes = JSON.parse(execFileSync(process.execPath, args, { env: { ...process.env, XDG_CACHE_HOME: cache } }));
    // The sections of each file unpack to more than 2 MB.
    assert.ok(sizes.at(-1) - sizes[1] < 2 ** 20, String(sizes));
    assert.equal(entriesOf(cache).length, copies.length * entriesOf(filled).length);
  });

  it('does without a folder that cannot be made', () => {
    const file = join(scratchFolder(), 'file');
    fs.writeFileSync(file, '');
    assert.deepEqual(query(library, file), expected);
  });

  it('drops what was used least recently when it is full', () => {
    const cache = scratchFolder('cache');
    const folder = join(cache, 'scopewalk/symbols');
    fs.mkdirSync(folder, { recursive: true });
    for (const [seconds, name] of ['oldest', 'older'].entries()) {
      // A file with a hole takes no room.
      fs.writeFileSync(join(folder, name), '');
      fs.truncateSync(join(folder, name), 1.5 * 2 ** 30);
      fs.utimesSync(join(folder, name), seconds, seconds);
    }
    query(library, cache);
    assert.deepEqual(
      fs.readdirSync(folder).filter((name) => name.startsWith('old')),
      ['older'],
    );
  });
});
