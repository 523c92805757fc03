const assert = require('node:assert/strict');
const { copyFileSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const scopewalk = require('scopewalk');
const { at, compile, fixture, scratchFolder } = require('../support/fixtures');
const { launch, openProgram, runTo, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { run, separate, share } = require('./builds');
const { damaged, readEverything, sectionsOf } = require('./damage');
const { seeded } = require('./random');

const SOURCES = ['main.c', 'visit.c', '../thread-local/linked.c'].map((name) => `toolchains/${name}`);
const VISIT = SOURCES[1];

/** The offset of the second of the tables that follow each other in a section, each after its length. */
const second = (bytes) => bytes.readUInt32LE(0) + 4;

/** A folder of its own with the file `program`. */
function build(flags = [], folder = scratchFolder('program')) {
  run(folder, 'gcc', '-g', ...flags, '-o', 'program', ...SOURCES.map(fixture));
  return folder;
}

describe('damage in one unit', () => {
  before(function () {
    needs(this, 'readelf');
  });

  const inInfo = (spoil) => (section) => spoil(section('.debug_info'), second(section('.debug_info')));
  const CASES = [
    ['an unknown version', '.debug_info', inInfo((info, unit) => info.writeUInt16LE(99, unit + 4))],
    ['a length past the end', '.debug_info', inInfo((info, unit) => info.writeUInt32LE(0x7fffffff, unit))],
    ['a length that is too short', '.debug_info', inInfo((info, unit) => info.writeUInt32LE(40, unit))],
    [
      'a length that is too long',
      '.debug_info',
      inInfo((info, unit) => info.writeUInt32LE(info.readUInt32LE(unit) + 30, unit)),
    ],
    ['an undefined abbreviation', '.debug_info', inInfo((info, unit) => info.fill(0x7f, unit + 60, unit + 160))],
    ['abbreviations that are not there', '.debug_info', inInfo((info, unit) => info.writeUInt32LE(0xffffff, unit + 8))],
    [
      'an unknown form',
      '.debug_info',
      (section) => {
        const info = section('.debug_info');
        // An abbreviation is a code, a tag, a flag, and then the first attribute with its form.
        section('.debug_abbrev')[info.readUInt32LE(second(info) + 8) + 4] = 0x7e;
      },
    ],
    [
      'a line table of an unknown version',
      '.debug_line',
      (section) => section('.debug_line').writeUInt16LE(99, second(section('.debug_line')) + 4),
    ],
  ];

  for (const [title, section, spoil] of CASES) {
    it(`costs that unit alone, with one warning: ${title}`, async () => {
      const path = damaged(compile(SOURCES), spoil);
      const told = [];
      const session = await launch(path, {}, { onWarning: (message) => told.push(message) });
      await runTo(session, SOURCES[0], 'call');
      assert.equal(await textOf(session, 'origin.y'), '4');
      assert.equal(await textOf(session, 'linked_ratio'), '0.5');
      assert.equal(session.program.decodeLine('touch_linked')[0].symtab.fullname(), fixture(SOURCES[2]));
      readEverything(session.program);
      assert.equal(told.length, 1, told.join('\n'));
      assert.match(
        told[0],
        new RegExp(`^${path} is damaged or unsupported in \\${section} at offset 0x[\\da-f]+: .+\\.$`),
      );
    });
  }

  it('in the table of addresses costs nothing', async () => {
    const program = await openProgram(
      damaged(compile(SOURCES), (section) => section('.debug_aranges').fill(0xee, 0, 8)),
    );
    assert.equal(program.blockForPc(program.decodeLine('visit')[0].pc).function.name, 'visit');
    assert.match(program.warnings.join('\n'), /^.*\.debug_aranges at offset.*$/);
  });

  it('in a compressed section leaves the names that the linker knows', async () => {
    const whole = compile(SOURCES, { flags: ['-gz'] });
    const program = await openProgram(damaged(whole, (section) => section('.debug_info').fill(0xee, 40, 80)));
    assert.equal(program.decodeLine('visit').length, 1);
    assert.match(program.warnings.join('\n'), /^.*\.debug_info at offset .*unpack.*$/);
  });
});

describe('random damage', () => {
  const ROUNDS = Number(process.env.DAMAGE_ROUNDS ?? 100);
  for (const [compiler, sources, flags] of [
    ['gcc', SOURCES, ['-O2', '-g3']],
    ['gcc', SOURCES, ['-O2', '-gdwarf-4', '-flto']],
    ['clang++-22', ['toolchains/draw.cpp', 'toolchains/shapes.cpp'], ['-O2', '-fdebug-types-section']],
  ]) {
    it(`gives warnings, or a refusal to open the file, and never an exception (${compiler} ${flags.join(' ')})`, async function () {
      needs(this, compiler, 'readelf');
      const whole = compile(sources, { compiler, flags });
      const sections = sectionsOf(whole);
      const names = [...sections.keys()].filter((name) => /debug|symtab|dyns/.test(name));
      let warned = 0;
      for (let round = 0; round < ROUNDS; round++) {
        const random = seeded(round);
        const spoil = (section, file) => {
          const headers = file.subarray(Number(file.readBigUInt64LE(40)));
          const choices = [...names.map(section), section('.debug_info'), section('.debug_abbrev'), headers];
          const bytes = choices[random.below(choices.length)];
          for (let left = 1 + random.below(8); left > 0; left--) bytes[random.below(bytes.length)] = random.below(256);
        };
        const path = damaged(whole, spoil, sections);
        const program = await scopewalk
          .openProgram(path)
          .catch((error) => assert.ok(error instanceof scopewalk.FormatError));
        if (program) assert.doesNotThrow(() => readEverything(program), `round ${round}`);
        if (program?.warnings.length) warned++;
        await program?.close();
        rmSync(path);
      }
      assert.ok(warned > ROUNDS / 10);
    });
  }
});

describe('a debug file', () => {
  before(function () {
    needs(this, 'objcopy');
  });

  /** Builds twice with different code, and puts the files that `isChosen` from the second build into the first. */
  function mixed(flags, finish, isChosen) {
    const [own, other] = [build(flags), build([...flags, '-O1', '-Dtotal=sum'])];
    for (const folder of [own, other]) finish?.(folder);
    for (const name of readdirSync(other).filter(isChosen)) copyFileSync(join(other, name), join(own, name));
    return join(own, 'program');
  }

  for (const [mark, flags] of [
    ['build id', []],
    ['checksum', ['-Wl,--build-id=none']],
  ]) {
    it(`is not used if its ${mark} does not match, and the user is told`, async () => {
      const path = mixed(flags, separate('program.debug'), (name) => name === 'program.debug');
      const program = await openProgram(path);
      assert.equal(program.lookupGlobalSymbol('main'), undefined);
      assert.equal(program.objfiles[0].debugFilename, undefined);
      assert.deepEqual(program.warnings, [
        `The debug file ${path}.debug is not used, because its ${mark} does not match ${path}.`,
      ]);
    });
  }

  it('that is missing is named', async () => {
    const folder = build();
    separate('program.debug')(folder);
    rmSync(join(folder, 'program.debug'));
    const program = await openProgram(join(folder, 'program'));
    assert.equal(program.lookupGlobalSymbol('main'), undefined);
    assert.match(program.warnings.join('\n'), /^The debug file program\.debug of .*program was not found; .*\.$/);
  });

  it('is found by its build id in debugFileDirectories', async () => {
    const [folder, store] = [build(['-Wl,--build-id=0xabcdef01']), scratchFolder('store')];
    separate('program.debug')(folder);
    const stored = join(store, '.build-id/ab/cdef01.debug');
    mkdirSync(dirname(stored), { recursive: true });
    renameSync(join(folder, 'program.debug'), stored);
    const program = await openProgram(join(folder, 'program'), { debugFileDirectories: [store] });
    assert.equal(program.objfiles[0].debugFilename, stored);
    assert.equal(String(program.lookupGlobalSymbol('total').value()), '10');
  });

  for (const flags of [[], ['-5']]) {
    it(`from another run of ${['dwz', ...flags].join(' ')} is not used`, async function () {
      needs(this, 'dwz');
      const program = await openProgram(mixed([], share(...flags), (name) => name === 'common.debug'));
      readEverything(program);
      assert.equal(program.lookupType('struct point'), undefined);
      assert.equal(program.warnings.length, 2);
      assert.match(program.warnings[0], /common\.debug is not used, because its build id does not match/);
      assert.match(program.warnings[1], /needs the matching .*common\.debug\.$/);
    });
  }

  it('of split DWARF that is stale or missing costs its own variables, and leaves the lines', async () => {
    const path = mixed(['-gsplit-dwarf'], undefined, (name) => name.endsWith('visit.dwo'));
    rmSync(`${path}-linked.dwo`);
    const program = await openProgram(path);
    assert.equal(program.lookupGlobalSymbol('sum'), undefined);
    assert.equal(program.lookupGlobalSymbol('main').isFunction, true);
    assert.equal(program.decodeLine(at(VISIT, 'inner')).length, 1);
    assert.deepEqual(program.warnings, [
      `Part of ${path} has no variables, because ${path}-visit.dwo is from another build.`,
      `Part of ${path} has no variables, because ${path}-linked.dwo is missing.`,
    ]);
  });

  it('of split DWARF is found beside a program whose folder has moved', async () => {
    const moved = join(scratchFolder('moved'), 'elsewhere');
    renameSync(build(['-gsplit-dwarf']), moved);
    const program = await openProgram(join(moved, 'program'));
    assert.equal(String(program.lookupGlobalSymbol('total').value()), '10');
  });
});

describe('a file that is no program', () => {
  it('is refused with a sentence that says what it is', async () => {
    const folder = scratchFolder('files');
    const whole = readFileSync(compile(SOURCES));
    const arm = Buffer.from(whole);
    arm.writeUInt16LE(183, 18);
    const files = [
      ['empty', '', /is not an ELF file/],
      ['script', '#!/bin/sh\n', /is a script/],
      ['short', whole.subarray(0, 5000), /the file ends too early\.$/],
      ['arm', arm, /is built for AArch64/],
      ['object', readFileSync(compile(VISIT, { flags: ['-c'] })), /is an object file/],
    ];
    for (const [name, content, message] of files) {
      writeFileSync(join(folder, name), content);
      await assert.rejects(scopewalk.openProgram(join(folder, name)), message);
    }
    await assert.rejects(scopewalk.openProgram(folder), /is a folder/);
    await assert.rejects(scopewalk.openProgram(join(folder, 'absent')), /absent does not exist\.$/);
  });
});
