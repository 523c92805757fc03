// Expressions that no compiler would take: well-formed ones over values of every type, and soups of tokens.
const fc = require('fast-check');

const words = (text) => text.split(' ');
const LITERALS = words(
  `0 1 -1 64 255u8 4294967296 0xffffffffffffffff 99999999999999999999999 1e308 1e-5000L 0.0 0x1p9999 0b 09 1i128 'a' '\\777' '' "" "a\\u{110000}" L"x" b'a' true nullptr None $rip $xmm0 $st0 $ this self`,
);
const TYPES = [
  ...words('int char void bool double __int128 u8 f32 usize char* void** int[0] int& int(*)(int)'),
  'char[99999999999]',
  'long double',
  'struct node',
];
const BINARY = words('+ - * / % << >> & | ^ && || < <= == != , = += <<= @ .. ..= .* ->*');
const SHAPES = words(
  '(_) -_ !_ ~_ *_ &_ _++ _[_] _[_.._] _[.._] _?_:_ _(_) _() _._ _->_ _::_ _.0 _.len() _.size() sizeof(_) $raw(_) _,x _,_',
);
const CASTS = ['(#)_', '*(#*)_', '_ as #', 'static_cast<#>(_)', 'dynamic_cast<#>(_)', 'sizeof(#)', 'alignof(#)'];

/** `names` are those of the variables and members in view. */
function expressionsOver(names) {
  const from = (list) => fc.constantFrom(...list);
  const leaf = fc.oneof(from(names), from(names), from(LITERALS));
  const { tree } = fc.letrec((tie) => {
    const filled = (shapes) =>
      fc
        .tuple(from(shapes), from(TYPES), tie('tree'), tie('tree'), tie('tree'))
        .map(([shape, type, ...parts]) => shape.replace(/(?<![a-z])_/g, () => parts.shift()).replace('#', type));
    const shapes = [SHAPES, CASTS, BINARY.map((operator) => `_ ${operator} _`)];
    return { tree: fc.oneof({ maxDepth: 3 }, leaf, ...shapes.map(filled)) };
  });
  const token = fc.oneof(
    leaf,
    from([...TYPES, ...BINARY]),
    from([...'()[]{}<>.:\'"\\#?']),
    fc.string({ unit: 'binary' }),
  );
  const soup = fc.array(token).map((tokens) => tokens.join(''));
  return fc.oneof({ arbitrary: tree, weight: 4 }, { arbitrary: soup, weight: 1 });
}

module.exports = { expressionsOver };
