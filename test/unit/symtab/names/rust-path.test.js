const assert = require('node:assert/strict');
const { fitsRustPath, formatRustPath, isRustSymbol, parseRustPath } = require('../../../../src/symtab/names/rust-path');
const { withoutMacroScopes } = require('../../../../src/symtab/names/rust-thread-locals');

describe('the path of a Rust function', () => {
  const fits = (actual, written, fullName = '') =>
    fitsRustPath(parseRustPath(actual), parseRustPath(written), fullName);

  it('is the same in both ways to write an impl', () => {
    const path = { implemented: { self: 'app::Square', trait: 'app::Shape' }, parts: ['area'] };
    assert.deepEqual(parseRustPath('<app::Square as app::Shape>::area'), path);
    assert.deepEqual(parseRustPath('app::<impl app::Shape for app::Square>::area'), path);
    assert.deepEqual(parseRustPath('<app::Square>::new::<u8>'), { parts: ['app', 'Square', 'new<u8>'] });
  });

  it('is shown without the modules of its types, and without the body of an async fn', () => {
    const shown = (text) => formatRustPath(parseRustPath(text));
    assert.equal(shown('<app::Square as core::fmt::Debug>::fmt'), '<Square as Debug>::fmt');
    assert.equal(shown('app::fetch::{async_fn#0}'), 'app::fetch');
    assert.equal(shown('app::show<alloc::string::String>'), 'app::show<String>');
  });

  it('is found by its type, its trait or both', () => {
    const area = '<app::Square as app::Shape>::area';
    for (const written of ['area', 'Square::area', 'app::Shape::area', '<Square as Shape>::area'])
      assert.ok(fits(area, written), written);
    for (const written of ['Circle::area', '<Square as Debug>::area', 'Square'])
      assert.ok(!fits(area, written), written);
  });

  it('tells instances apart where the mangled name has only T', () => {
    assert.ok(fits('app::Wrap<T>::get', 'Wrap<u8>::get', 'get<u8>'));
    assert.ok(!fits('app::Wrap<T>::get', 'Wrap<u8>::get', 'get<i32>'));
  });

  it('is told from a C++ name by its mangling', () => {
    const names = ['_RNvC3app4main', '_ZN3app4main17h0123456789abcdefE', '_ZN7Account4peekEv'];
    assert.deepEqual(names.map(isRustSymbol), [true, true, false]);
  });
});

describe('the name of a thread_local!', () => {
  it('is the one that the programmer wrote', () => {
    assert.equal(withoutMacroScopes('app::COUNT::{constant#0}::{closure#1}::__RUST_STD_INTERNAL_VAL'), 'app::COUNT');
    assert.equal(withoutMacroScopes('app::COUNT::__getit::__KEY'), 'app::COUNT');
    assert.equal(withoutMacroScopes('app::limits::VAL'), 'app::limits::VAL');
  });
});
