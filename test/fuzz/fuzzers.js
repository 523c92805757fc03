// Each fuzzer takes a seed program with its core, and gives a fast-check property.
const assert = require('node:assert/strict');
const { statSync, truncateSync } = require('node:fs');
const { join } = require('node:path');
const fc = require('fast-check');
const { cappedCommand } = require('./capped');
const { attributeEdits, editsIn, headersOf, memoryEdits, sectionsLike, segmentsOf, writeEdited } = require('./edits');
const { expressionsOver } = require('./expressions');

/** Reading every symbol of a larger program takes too long to do for each case. */
const LARGEST_READ_WHOLE = 200_000;

/** `folder` is where the damaged copies go, and `reader` is a CappedReader. */
function damagingProgram(edits, { program, core, folder, reader }) {
  return fc.asyncProperty(edits, async (chosen) => {
    const copy = writeEdited(program, chosen, join(folder, 'program'));
    if (statSync(copy).size < LARGEST_READ_WHOLE) await reader.read('program', { program: copy });
    await reader.read('core', { program: copy, core });
  });
}

const FUZZERS = {
  elf(setting) {
    const tables = sectionsLike(setting.program, /sym|str|note|dynamic|rela|interp|hash|version/);
    const edits = fc.oneof(editsIn(headersOf(setting.program), { alignment: 4, most: 16 }), editsIn(tables));
    return damagingProgram(edits, setting);
  },

  dwarf: (setting) => damagingProgram(editsIn(sectionsLike(setting.program, /^\.debug_/)), setting),

  attributes: (setting) => damagingProgram(attributeEdits(setting.program), setting),

  frames: (setting) => damagingProgram(editsIn(sectionsLike(setting.program, /_frame/), { most: 24 }), setting),

  cores({ program, core, folder, reader }) {
    const notes = segmentsOf(core).filter(({ type }) => type === 'NOTE');
    const starts = notes.map(({ offset }) => ({ offset, size: 512 }));
    const edits = fc.oneof(
      editsIn([...headersOf(core), ...notes, ...starts], { alignment: 4, most: 16 }),
      memoryEdits(core),
    );
    const { size } = statSync(core);
    const lengths = fc.oneof({ arbitrary: fc.constant(size), weight: 9 }, { arbitrary: fc.nat(size), weight: 1 });
    return fc.asyncProperty(edits, lengths, async (chosen, length) => {
      const copy = writeEdited(core, chosen, join(folder, 'core'));
      truncateSync(copy, length);
      await reader.read('core', { program, core: copy });
    });
  },

  async expressions({ program, core, reader }) {
    const rows = await reader.read('core', { program, core });
    const names = [...new Set(rows.flatMap((row) => /^(\w+): .* = /.exec(row)?.[1] ?? []))];
    return fc.asyncProperty(fc.array(expressionsOver(names), { maxLength: 200, size: 'max' }), async (expressions) => {
      await reader.read('expressions', { program, core, expressions });
    });
  },

  commands({ program, core, folder }) {
    const edits = fc.oneof(attributeEdits(program), editsIn(sectionsLike(program, /str|line/), { most: 200 }));
    return fc.asyncProperty(edits, async (chosen) => {
      const copy = writeEdited(program, chosen, join(folder, 'program'));
      for (const args of [
        ['blocks', copy, 'main', '--all'],
        ['core', copy, core],
      ]) {
        const { status, stdout, stderr } = cappedCommand(args);
        assert.ok(status === 0 || status === 125, `scopewalk ${args[0]} ended with ${status}.`);
        assert.match(stderr, /^(scopewalk: .*\n)*$/);
        assert.doesNotMatch(stdout + stderr, /[^\P{Cc}\n]/u);
      }
    });
  },
};

/** What readelf prints of a compressed section has no place in the file. */
function fits(fuzzer, seedName) {
  return seedName !== 'compressed' || !['attributes', 'commands'].includes(fuzzer);
}

module.exports = { fits, FUZZERS };
