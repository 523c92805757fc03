const assert = require('node:assert/strict');
const { macroEvents } = require('../../../src/dwarf/macro');
const { bytes, u16, u32 } = require('../builders/bytes');
const { die, form, unitOf } = require('../builders/dwarf');

// The codes are those of DWARF 5 §7.23.
const [DEFINE, UNDEF, START_FILE, END_FILE, DEFINE_STRP, IMPORT] = [1, 2, 3, 4, 5, 7];
const table = (...entries) => bytes(u16(5), 0, entries, 0);

function eventsOf(attribute, offset, sections) {
  return [...macroEvents(unitOf(die('compile_unit', { [attribute]: form.sec_offset(offset) }), sections))];
}

describe('the macros of a unit', () => {
  const entries = [START_FILE, 0, 1, DEFINE, 3, 'TWICE(x) 2*x', UNDEF, 9, 'TWICE', END_FILE];
  const events = [
    { kind: 'enter-file', line: 0, file: 1 },
    { kind: 'define', line: 3, text: 'TWICE(x) 2*x' },
    { kind: 'undefine', line: 9, text: 'TWICE' },
    { kind: 'leave-file' },
  ];

  it('are read from .debug_macro, past the offset of the line table', () => {
    assert.deepEqual(eventsOf('macros', 0, { '.debug_macro': [u16(5), 2, u32(0), entries, 0] }), events);
  });

  it('are read from .debug_macinfo', () => {
    assert.deepEqual(eventsOf('macro_info', 0, { '.debug_macinfo': [entries, 0] }), events);
  });

  it('include an imported table each time that it is imported', () => {
    const shared = table(DEFINE_STRP, 1, u32(0));
    const own = table(IMPORT, u32(0), UNDEF, 2, 'ONE', IMPORT, u32(0));
    const found = eventsOf('macros', shared.length, { '.debug_macro': [shared, own], '.debug_str': 'ONE 1' });
    assert.deepEqual(
      found.map(({ text }) => text),
      ['ONE 1', 'ONE', 'ONE 1'],
    );
  });

  it("pass over a table's import of itself, which a linker leaves for a dropped table", () => {
    assert.deepEqual(eventsOf('macros', 0, { '.debug_macro': table(IMPORT, u32(0), entries) }), events);
  });

  it('are refused for an unknown kind of entry', () => {
    assert.throws(() => eventsOf('macros', 0, { '.debug_macro': table(0xe0) }), /macro entry kind 224 is unknown/);
  });
});
