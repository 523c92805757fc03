// The files of a generated Rust program. A line is a string, or an item that the compiler may reject.
const { itemsOf } = require('./modules');

const LOCALS = `
let (byte, tiny, short, half, number, count) = (200u8, -7i8, -300i16, 40000u16, -123456i32, 5u32);
let (long, big, wide, huge, offset, size) = (-(1i64 << 40), u64::MAX - 5, -(1i128 << 100), 1u128 << 127, -2isize, 2usize);
let (single, double, flag, letter) = (0.1f32, -2.5e10f64, true, 'é');
let number = number + 1;
let point = Point { x: -4, y: 1 << 33 };
let square = Square { side: 3, corner: Point { x: 8, y: -9 } };
let circle = Circle(1.5);
let (reference, twice, raw) = (&point, &&short, &point as *const Point);
let (boxed, counted) = (Box::new(Square { side: 5, corner: point }), std::rc::Rc::new(Circle(2.5)));
let (object, boxed_object): (&dyn Shape, Box<dyn Shape>) = (&square, Box::new(Circle(4.0)));
let (bytes, floats) = (Pair { first: 3u8, second: 250 }, Pair { first: 0.5f64, second: -1.0 });
let (pair, nested) = ((7i32, false), (1u16, (2.5f32, 'x')));
let (array, numbers, ratios) = ([1i32, -2, 3], vec![1i32, -2, 3], vec![0.1f32, 0.2]);
let (slice, grid) = (&numbers[1..], [[1u8, 2], [3, 4]]);
let (text, string) = ("héllo", String::from("héllo wörld"));
let ages = std::collections::HashMap::from([("ann", 30u16), ("bob", 41)]);
let sorted = std::collections::BTreeMap::from([(-1i64, 2u64), (200, 3)]);
let (some, none, ok, options) = (Some(5u8), None::<u8>, Ok::<i64, bool>(-6), vec![None, Some(1u8)]);
let (colour, stroke) = (Colour::Green, Stroke::Solid(2));
let (rough, near, roughs) = (Rough(41), Rough(49), [Some(Rough(1)), Some(Rough(2))]);
let (cell, shared, lock) = (std::cell::Cell::new(9i16), std::cell::RefCell::new(vec![4u64]), std::sync::RwLock::new(6i8));
depot::watch("point", &point); depot::watch("square", &square); depot::watch("cell", &cell); depot::watch("shared", &shared);`
  .trim()
  .split('\n');

/** The kinds of function that the expressions may be written in: what comes before the body, after it, and the call. */
const SITES = [
  ['pub fn site() {', '}', 'site()'],
  ['pub fn site<T: Copy, const N: usize>(given: T) {', '}', 'site::<i16, 3>(4)'],
  [
    'pub fn site() { crate::shapes::Circle(1.0).visit() }\nimpl crate::shapes::Circle { fn visit(&self) {',
    '} }',
    'site()',
  ],
  [
    'pub fn site() { crate::shapes::Circle(2.0).visit() }\ntrait Visit { fn visit(&self); }\nimpl Visit for crate::shapes::Circle { fn visit(&self) {',
    '} }',
    'site()',
  ],
  [
    'pub fn site() { let outer = (crate::shapes::Circle(3.0), 8u8); let run = || { let _ = outer.1 + 1;',
    '}; run() }',
    'site()',
  ],
  ['pub fn site() { static LIMIT: u32 = 77;\nfn nested() {', '}\nnested() }', 'site()'],
];

/** The function, with items in its body, in the block of the expressions, and in a block beside that one. */
function siteFor(random, seed) {
  const [before, after, call] = SITES[seed % SITES.length];
  const [outer, beside, inner] = [10, 60, 15].map((share) => itemsOf(random, share).slice(0, share > 50 ? 6 : 2));
  const besideUse = { text: 'println!("beside\\t{}", LIMIT);' };
  const lines = (answers) => [
    ...before.split('\n'),
    'use crate::shapes::{self, largest, Circle, Colour, Pair, Point, Priced, Rough, Shape, Square, Stroke};',
    ...outer,
    ...LOCALS,
    '{',
    ...beside,
    besideUse,
    '}',
    '{',
    ...inner,
    ...answers,
    'println!("done"); // @stop',
    '}',
    ...after.split('\n'),
  ];
  return { call, lines };
}

/** A map from each file's name to its lines. `body` goes into the module `home`. */
function filesOf(root, home, body, call) {
  const files = new Map();
  const linesOf = (module) => [...module.items, ...module.children.flatMap(declare), ...(module === home ? body : [])];
  const declare = (module) => {
    const [name, folder] = [module.path.at(-1), module.path.join('/')];
    if (module.place === 'inline') return [`pub mod ${name} {`, ...linesOf(module), '}'];
    files.set(module.place === 'file' ? `${folder}.rs` : `${folder}/mod.rs`, linesOf(module));
    return [`pub mod ${name};`];
  };
  const main = `fn main() { std::panic::set_hook(Box::new(|_| {})); ${['crate', ...home.path, call].join('::')} }`;
  return files.set('oracle.rs', ['#![allow(warnings)]', 'pub mod shapes;', ...linesOf(root), main]);
}

module.exports = { filesOf, siteFor };
