const assert = require('node:assert/strict');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts } = require('../values/support');

describe('Rust expressions', () => {
  const start = () => stoppedAt('values/library.rs', 'ready');
  before(function () {
    needs(this, 'rustc');
  });

  it("follows Rust's arithmetic and precedence", async () => {
    await expectTexts(await start(), {
      'byte + 55': '255',
      'byte + 56': 'error: 256 overflows the type u8.',
      'byte + small': 'error: The operator + does not apply to u8 and i8; convert one of them with "as".',
      'byte as i8 as i32 * 2': '-112',
      '-7 / 2 + -7 % 2': '-4',
      '1e20 as i32 == i32::MAX && -1.5 as u8 == 0': 'true',
      '!0u8': '255',
      '!0': '-1',
      'byte & !8': '192',
      'huge == !0 && !55 == byte && small == !4 && !1 == !1': 'true',
      'byte & 8 == 8': 'true',
      '0xff_u64 << 56': '18374686479671623680',
      'ratio * 1.5': '3',
      'huge - 1 < huge': 'true',
      "letter == 'é' && letter as u32 == 233 && b'a' == 97": 'true',
      'size_of::<u128>() + size_of_val(&point)': '24',
    });
  });

  it('gives literals their type before it complements or shifts them', async () => {
    await expectTexts(await start(), {
      '240u8 == !0 << 4 && !0 << 4 == 240u8 && 15u32 == !0 >> 28': 'true',
      'byte & !0 >> 4': '8',
      'byte == (!0 ^ 55) && huge - 1 == !0 - 1 && i32::MIN == 1 << 31': 'true',
      'byte == !256': 'error: 256 overflows the type u8.',
      'seen.contains(&(!0 & 7))': 'true',
      '1 << 31': '-2147483648',
      '1 << 40': String(2 ** 40),
      'byte = !0 >> 1': '127',
    });
  });

  it("reads Rust's literals", async () => {
    await expectTexts(await start(), {
      '-128i8': '-128',
      '-9223372036854775808i64 == i64::MIN': 'true',
      '-129i8': /too large for its type/,
      '1i8 - 128i8': /too large for its type/,
      '-1u8': /^error: The operator - does not apply/,
      '"\\012" == "\\n"': 'false',
      '"\\012" == "\\x0012" && "\\012" != "\\013" && "\\u{4_1}" == "A"': 'true',
      'width("\\012")': '3',
      "b'\\xff' == 255 && '\\0' as u32 == 0": 'true',
      '"\\12"': /is not a character in Rust/,
      '"\\xff"': /is not a character in Rust/,
    });
  });

  it('measures what a wide pointer points to', async () => {
    await expectTexts(await start(), {
      'size_of_val(slice)': '8',
      'size_of_val(text)': '7',
      'size_of_val(&text)': '16',
      'size_of_val(object)': '8',
      'size_of_val("abc")': '3',
      'size_of_val(&*string)': '6',
      'size_of_val(&*empty) + size_of_val(&*no_numbers)': '0',
      'size_of_val(&*c_text)': '2',
      'size_of_val(&*boxed_slice) + size_of_val(&*arc_slice)': '12',
      'size_of_val(&numbers[..1 + 2])': '12',
    });
  });

  it('reaches through enums, collections and pointers without running any code', async () => {
    const table = {
      'pair.1': '"two"',
      'rect.w + 1': '4',
      'nested.0': 'None',
      'some.unwrap() + some.0': '10',
      'none.unwrap()': 'error: The value is None, so it cannot be unwrapped.',
      'some == Some(5) && none == None && err.is_err() && colour != Colour::Red': 'true',
      'numbers[1] + slice[0] + ring[3] + ages["bob"] + sorted["b"]': '69',
      'ordered.get(&1)': '1',
      'seen.get(&0)': 'error: There is no key 0 in the container.',
      'cubes[&999]': '997002999',
      'array[3]': 'error: The index 3 is out of range: there are 3 elements.',
      'numbers[1..]': '[20, 30]',
      'text[..3]': '"hé"',
      'numbers.len() + string.len() + squares.len()': '59',
      'words[0] == "a" && text.ends_with("\\n") && seen.contains(&7) && !ages.contains_key("x")': 'true',
      '*rc + arc.x + boxed.y + object.y + (*raw).x + reference.x + *guard': '17',
      'cell.get() + ref_cell.borrow()[0] + mutex.lock()': '7',
      '**twice': '200',
      'point == *boxed && numbers == numbers && numbers != no_numbers': 'true',
      'squares == squares': /^error: Values of type HashMap<u8, u64> have no order/,
      '(raw as usize as *const Point).y': '2',
      'LIMIT + crate::LIMIT + config::LEVEL as u32 % 10': '158',
      COUNTR: /Did you mean COUNTER\?$/,
    };
    await expectTexts(await start(), table, { sideEffects: false });
  });

  it('assigns only what is valid', async () => {
    const session = await start();
    await expectTexts(session, {
      'numbers[0] += 1': '11',
      'none = Some(3)': 'Some(3)',
      'nested = Some(Some(true))': 'Some(Some(true))',
      'some_text = None': 'None',
      'dot = Shape::Circle(1.5)': 'Circle(1.5)',
      'colour = Red': 'Red',
      'string = "abc"': '"abc"',
      'text = "new"': '"new"',
      'cell = 9': '9',
      'twice = 7': '7',
      byte: '7',
      'byte = 300': 'error: 300 does not fit in u8.',
      'colour = 7': /^error: .* cannot be assigned to library::Colour\.$/,
      'no_numbers = numbers': /^error: A value of type Vec<i32> cannot be assigned as a whole/,
      'ordered[0] = 9': /^error: This is a key of its container/,
    });
    assert.equal((await session.resume()).exitCode, 0);
  });

  it('calls functions and methods whose ABI is certain', async () => {
    await expectTexts(await start(), {
      'triple(-4)': '-12',
      'point.sum() + object.area()': '5',
      'width(text) + width("ab")': '9',
      'moved(point)': /^error: .* Rust does not specify how a value of type library::Point is passed\.$/,
    });
  });
});
