const assert = require('node:assert/strict');
const { BYTE, builtinType, CHAR, INT, RUST_TYPES } = require('../../../../src/symtab/types/builtin-types');
const { AliasType } = require('../../../../src/symtab/types/type');
const {
  characterWidth,
  encodeText,
  printable,
  printableMessage,
  quote,
  recode,
  upToNull,
} = require('../../../../src/values/display/strings');

describe('text from the program', () => {
  it('is quoted as in C, in each width', () => {
    for (const width of [1, 2, 4])
      assert.equal(quote(encodeText('é😀 "a"\\\n', width), width), String.raw`"é😀 \"a\"\\\n"`);
    assert.equal(quote(Buffer.from(`'"`), 1, "'"), String.raw`'\'"'`);
  });

  it('shows by number what is not valid in its encoding', () => {
    assert.equal(quote(Buffer.from([0xc3, 0x28, 0xff]), 1), String.raw`"\303(\377"`);
    assert.equal(quote(Buffer.from([0x00, 0xd8]), 2), String.raw`"\xd800"`);
    assert.equal(quote(Buffer.from([0, 0, 0x11, 0]), 4), String.raw`"\x110000"`);
  });

  it('cannot steer a terminal or reorder a line', () => {
    assert.deepEqual([printable('a\nb'), printableMessage('a\nb\x1b')], ['a\\012b', 'a\\nb\\033']);
    assert.equal(printable('\x1b[2J\u009b\u202e\u2028'), '\\033[2J\\u009b\\u202e\\u2028');
  });

  it('ends at a whole null character', () => {
    assert.deepEqual(upToNull(Buffer.from([0x61, 0, 0, 1, 0, 0]), 2), Buffer.from([0x61, 0, 0, 1]));
    assert.equal(upToNull(Buffer.from('abc'), 1), undefined);
  });

  it('converts to another width', () => {
    assert.deepEqual(recode(Buffer.from('é😀'), CHAR, 2), Buffer.from('é😀', 'utf16le'));
  });

  it('is told from numbers by its type', () => {
    const typedef = (name, type) => new AliasType('typedef', name, () => type);
    assert.deepEqual([CHAR, builtinType('char16_t'), typedef('wchar_t', INT)].map(characterWidth), [1, 2, 4]);
    for (const type of [INT, typedef('uint8_t', BYTE), RUST_TYPES.char]) assert.equal(characterWidth(type), undefined);
  });
});
