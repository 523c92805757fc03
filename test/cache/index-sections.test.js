// The indexes that compilers and linkers write give the same answers as our own.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const { launch, openProgram } = require('scopewalk');
const { compile, scratchFolder } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');
const { needs } = require('../support/tools');
const { sourceOf, UNITS } = require('./large');

const CLANG = 'clang-22';
const LINK = ['-shared', '-fPIC', '-fuse-ld=lld-22'];
/** How many copies each has. The last unit is compiled with no index. */
const COPIES = { only_in_2: 4, [`q${UNITS - 1}`]: 2, early: UNITS };

function objects() {
  return Array.from({ length: UNITS }, (_, unit) => {
    const flags = ['-c', '-fPIC', '-Wno-unused-command-line-argument', ...(unit < UNITS - 1 ? ['-gpubnames'] : [])];
    return compile(sourceOf(unit, 'early'), { compiler: CLANG, flags, output: `${unit}.o` });
  });
}

const linked = (...flags) => compile(objects(), { compiler: CLANG, flags: [...LINK, ...flags], output: 'large.so' });

function without(section, path) {
  const copy = join(scratchFolder(), 'large.so');
  execFileSync('objcopy', ['--remove-section', section, path, copy]);
  return copy;
}

async function opened(path) {
  const program = await openProgram(path);
  afterTest(() => program.close());
  return program;
}

describe('index sections', () => {
  before(function () {
    needs(this, CLANG, 'ld.lld-22');
  });

  for (const [name, flags] of Object.entries({ 'one for each unit': [], merged: ['-Wl,--debug-names'] })) {
    it(`narrow the search for a function, and miss no inlined copy (.debug_names, ${name})`, async () => {
      const library = linked(...flags);
      const lines = [];
      const program = compile('cache/host.c', { flags: ['-Wl,--no-as-needed', library] });
      const session = await launch({ program, trace: true }, { onTrace: (line) => lines.push(line) });
      afterTest(() => session.close());
      const places = (from) =>
        Object.keys(COPIES).map((each) => from.decodeLine(each).map(({ line, pc }) => [line, pc % 4096n]));
      const narrowed = places(session.program);
      assert.deepEqual(
        narrowed.map(({ length }) => length),
        Object.values(COPIES),
      );
      assert.ok(lines.some((line) => line.endsWith(`leaves 2 of ${UNITS} units to search for only_in_2`)));
      assert.deepEqual(narrowed, places(await opened(without('.debug_names', library))));
    });
  }

  it('give the unit of an address (.gdb_index)', async () => {
    const library = linked('-Wl,--gdb-index');
    const [indexed, plain] = await Promise.all([library, without('.gdb_index', library)].map(opened));
    const places = plain.decodeLine('early');
    assert.equal(places.length, UNITS);
    for (const { pc, symtab } of places) assert.equal(indexed.findPcLine(pc).symtab.filename, symtab.filename);
  });
});
