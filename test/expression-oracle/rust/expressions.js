// Random Rust expressions of a given type, over the locals of source.js and the paths that the compiler has accepted.

const SIGNED = ['i8', 'i16', 'i32', 'i64', 'i128', 'isize'];
const INTEGERS = [...SIGNED, ...SIGNED.map((type) => type.replace('i', 'u'))];
const FLOATS = ['f32', 'f64'];
const NUMBERS = [...INTEGERS, ...FLOATS];
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];

/** `{type}` stands for an operand of that type, and `{usize?}` for a small index. */
const FORMS = {
  i8: ['tiny', '*lock.read().unwrap()', 'colour as i8'],
  i16: ['short', '**twice', 'cell.get()', 'Square::unit({i16})', 'shapes::Circle::unit({i16})'],
  i32: [
    ...['number', 'point.x', 'reference.x', '(*reference).x', 'boxed.corner.x', 'pair.0', 'array[{usize?}]'],
    ...['numbers[{usize?}]', 'slice[{usize?}]', 'numbers[1..][0]', '*numbers.last().unwrap()', 'colour.code()'],
    ...['Colour::Blue as i32', 'Colour::Red.code()', 'Colour::code(colour)', '*slice.get({usize?}).unwrap_or(&-1)'],
  ],
  i64: [
    'long',
    'point.y',
    'square.corner.y',
    'ok.unwrap()',
    'shapes::total(&numbers)',
    'shapes::total(slice)',
    'shapes::total(&array[..{usize?}])',
  ],
  i128: ['wide'],
  isize: ['offset'],
  u8: [
    ...['byte', 'grid[{usize?}][1]', 'bytes.second', 'bytes.larger()', 'some.unwrap()', 'none.unwrap_or({u8})', "b'a'"],
    ...[
      'Square::SIDES',
      'Circle::SIDES',
      'square.corners()',
      'circle.corners()',
      'object.corners()',
      'rough.0',
      'shapes::PRIMES[{usize?}]',
      '[1, {u8}][{usize?}]',
    ],
  ],
  u16: ['half', 'nested.0', 'ages["bob"]', '*ages.get("ann").unwrap()', 'ages.get("eve").copied().unwrap_or({u16})'],
  u32: [
    ...['count', 'square.side', 'square.area()', 'boxed.area()', 'Shape::area(&square)', 'Square::area(&square)'],
    ...[
      '<Square as Shape>::area(&boxed)',
      'object.area()',
      'boxed_object.area()',
      'counted.area()',
      'circle.doubled()',
    ],
    ...[
      'square.doubled()',
      'shapes::area_of(&square)',
      'shapes::area_of(&*counted)',
      'letter as u32',
      'shapes::bits({any})',
    ],
    ...['{integer.}.count_ones()', '{integer.}.leading_zeros()', '{integer.}.trailing_zeros()', 'u16::BITS'],
  ],
  u64: [
    'big',
    'sorted[&200]',
    'sorted[&-1]',
    'shared.borrow()[0]',
    'square.price({u64})',
    'byte.price({u64})',
    'number.price({u64})',
    'Priced::price(&byte, {u64})',
  ],
  u128: ['huge'],
  usize: [
    ...[
      'size',
      'text.len()',
      'string.len()',
      'numbers.len()',
      'slice.len()',
      'ages.len()',
      'array.len()',
      '"aé".len()',
    ],
    ...['string[{usize?}..].len()', 'shapes::length(text)', 'shapes::length(&string)', 'shapes::length("añb")'],
    ...[
      'std::mem::size_of::<{type}>()',
      'std::mem::align_of::<{type}>()',
      'std::mem::size_of_val(&point)',
      'std::mem::size_of_val(slice)',
    ],
    ...['bytes.width::<{number type}>()', 'floats.width::<u16>()', 'std::rc::Rc::strong_count(&counted)'],
  ],
  f32: ['single', 'circle.0', 'counted.0', 'nested.1.0', 'ratios[{usize?}]', 'f32::EPSILON', 'std::f32::consts::PI'],
  f64: ['double', 'floats.first', 'floats.larger()', 'f64::INFINITY', 'std::f64::consts::E'],
  char: ['letter', 'nested.1.1', "'z'", "'\\u{1F600}'", 'byte as char', '97 as char'],
  bool: [
    ...[
      'flag',
      'true',
      'pair.1',
      'some.is_some()',
      'none.is_none()',
      'ok.is_err()',
      'some == Some({u8})',
      'None == none',
    ],
    ...[
      'Some({u8}) != some',
      'ok == Ok({i64})',
      'colour == Colour::Green',
      'colour < Colour::Blue',
      'stroke == Stroke::Solid({u8})',
    ],
    ...[
      'Stroke::Hidden != stroke',
      'stroke == Stroke::Dashed(1, {bool})',
      'point == *reference',
      'boxed.corner == square.corner',
    ],
    ...[
      'rough == near',
      'numbers == [1, -2, {i32}]',
      '[0.1, 0.2] == *ratios',
      'grid[1] == [3, 4]',
      'roughs[0] == roughs[1]',
      'numbers == array',
      'slice == &array[1..]',
      'numbers[..2] != *slice',
    ],
    ...[
      'text == "héllo"',
      'string != text',
      'text < "z"',
      '&string[..6] == text',
      'string.starts_with(text)',
      "text.contains('é')",
    ],
    ...[
      'numbers.contains(&{i32})',
      'ratios.contains(&0.1)',
      'ages.contains_key("bob")',
      'sorted.contains_key(&{i64})',
      'slice.is_empty()',
    ],
    ...[
      'numbers.get({usize?}).is_some()',
      'numbers.first() == Some(&{i32})',
      'options.get(0).is_some()',
      'slice.get(5) == None',
    ],
    ...[
      '{char.}.is_ascii_alphabetic()',
      '{f64.}.is_nan()',
      '{char} < {char}',
      'raw == reference as *const Point',
      '&number == &{i32}',
    ],
    ...['!{bool}', '{bool} && {bool}', '{bool} || {bool}', '{bool} ^ {bool}', '{bool} & {bool}'],
  ],
  'Option<u8>': ['some', 'none', 'options[{usize?}]'],
  '(i32, bool)': ['pair'],
};

/** Those that compile only in some kinds of function. */
const AT_SOME_SITES = [
  { type: 'usize', text: 'N' },
  { type: 'usize', text: 'std::mem::size_of::<T>()' },
  { type: 'usize', text: 'std::mem::size_of::<Self>()' },
  { type: 'f32', text: 'self.0' },
  { type: 'u32', text: 'self.doubled()' },
  { type: 'u8', text: 'Self::SIDES' },
  { type: 'i16', text: 'Self::unit(3)' },
  { type: 'u8', text: 'outer.1' },
];

const NAMED_TYPES = [
  'Point',
  'Square',
  'Colour',
  'Stroke',
  'Pair<u8>',
  'shapes::Pair<f64>',
  'Option<u8>',
  '&str',
  '(i32, bool)',
  'Vec<i32>',
  'String',
  '[u16; 3]',
  '&dyn Shape',
  '&Point',
];

/** `paths` are the forms that are known to compile here, each with its type. */
function expressionsFor(random, paths) {
  const { below, chance, oneOf, pick } = random;

  const literal = (type) => {
    const suffix = chance(25) ? type : '';
    if (FLOATS.includes(type)) return pick(['0.1', '1.5', '3.0', '1e10', '16777217.0', '0.0', '2.5e-3']) + suffix;
    return oneOf(
      () => `${below(10)}${suffix}`,
      () => `${below(10)}${suffix}`,
      () => `${below(128)}${suffix}`,
      () => `0x${below(128).toString(16)}${suffix && `_${suffix}`}`,
      () => `${type}::${pick(['MIN', 'MAX'])}`,
    );
  };

  /** Parentheses are sometimes left out. Whatever the text then means, it means that to the compiler too. */
  const operand = (type, depth) => {
    const text = expression(type, depth - 1);
    return /^[\w:.]+$/.test(text) || chance(20) ? text : `(${text})`;
  };

  /** A method needs an object whose type is known. */
  const receiver = (type, depth) =>
    chance(50) ? `(${filled(pick(FORMS[type]), depth - 1)})` : `(${operand(type, depth)} as ${type})`;

  const filled = (form, depth) =>
    form.replace(/(?<!\\u)\{([^{}]+)\}/g, (_, wanted) => {
      if (wanted === 'usize?') return pick(['0', '1', '2', 'size', 'size - 1', '(count - 4) as usize']);
      if (wanted === 'type') return pick([...NUMBERS, ...NAMED_TYPES]);
      if (wanted === 'number type') return pick(NUMBERS);
      const type = wanted.replace('any', pick(NUMBERS)).replace('integer', pick(INTEGERS));
      return type.endsWith('.') ? receiver(type.slice(0, -1), depth) : operand(type, depth);
    });

  const leaf = (type, depth) => {
    const named = paths.filter((path) => path.type === type);
    if (named.length && chance(60)) return filled(pick(named).text, depth);
    return NUMBERS.includes(type) && chance(35) ? literal(type) : filled(pick(FORMS[type]), depth);
  };

  const formsOfNumber = (type) => {
    const [own, self] = [`{${type}}`, `{${type}.}`];
    const common = [
      ...['+', '-', '*', '/', '%', '+', '-'].map((operator) => `${own} ${operator} ${own}`),
      ...[`{any} as ${type}`, `{any} as ${type}`, `{${pick(['u32', 'f64', 'i8', 'i32', 'usize'])}} as ${type}`],
      `if {bool} { ${own} } else { ${own} }`,
      `largest(${own}, ${own})`,
      pick([`largest::<${type}>(${own}, ${own})`, `${self}.max(${own})`, `${self}.min(${own})`]),
    ];
    if (FLOATS.includes(type)) return [...common, `-${own}`, `${self}.${pick(['abs', 'sqrt', 'floor', 'round'])}()`];
    const method = pick(['wrapping_add', 'wrapping_mul', 'saturating_sub', 'rem_euclid']);
    return [
      ...common,
      ...['&', '|', '^'].map((operator) => `${own} ${operator} ${own}`),
      ...['<<', '>>'].map((operator) => `${own} ${operator} ${pick(['1', '4', '7', 'count', '31'])}`),
      `!${own}`,
      SIGNED.includes(type) ? pick([`-${own}`, `${self}.abs()`]) : `{bool} as ${type}`,
      pick([`${self}.${method}(${own})`, `${self}.pow(2)`, `std::cmp::max(${own}, ${own})`]),
    ];
  };

  const expression = (type, depth) => {
    if (depth <= -2 && NUMBERS.includes(type)) return literal(type);
    if (depth <= 0 || chance(15)) return leaf(type, depth);
    if (NUMBERS.includes(type)) return filled(pick(formsOfNumber(type)), depth);
    const compared = pick(NUMBERS);
    return type === 'bool' && chance(50)
      ? filled(`{${compared}} ${pick(COMPARISONS)} {${compared}}`, depth)
      : leaf(type, depth);
  };

  const types = [...Object.keys(FORMS), ...['bool', 'bool', 'bool', 'u32', 'u32', 'i32', 'f64', 'i8', 'usize']];
  return () => expression(pick(types), below(4));
}

module.exports = { AT_SOME_SITES, expressionsFor };
