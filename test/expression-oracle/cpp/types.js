// The types and variables that every generated C++ program has. Its functions and operators differ by seed.

// prettier-ignore
const INTEGERS = [
  'bool', 'char', 'signed char', 'unsigned char', 'short', 'unsigned short', 'int', 'unsigned', 'long', 'unsigned long',
  'long long', 'unsigned long long', 'wchar_t', 'char16_t', 'char32_t', 'Count',
];
const REALS = ['float', 'double', 'long double'];

/** No enumerator is zero or large, so each can be a divisor or the count of a shift. */
const ENUMS = [
  { name: 'Level', declaration: 'enum Level { low = 1, high = 5 };', values: ['low', 'high', 'Level::high'] },
  { name: 'Tiny', declaration: 'enum Tiny : unsigned char { tiny = 2 };', values: ['tiny'] },
  { name: 'Brief', declaration: 'enum Brief : short { brief = 3 };', values: ['brief'] },
  { name: 'Vast', declaration: 'enum Vast : unsigned long { vast = 4 };', values: ['vast'] },
  { name: 'Axis', declaration: 'enum class Axis { x = 1, y };', values: ['Axis::x', 'Axis::y'] },
  { name: 'post::Rate', declaration: 'namespace post { enum Rate { slow = 6 }; }', values: ['post::slow'] },
];

/** `family` groups the classes that convert to each other. `body` is what a class has besides its `key`. */
const CLASSES = [
  { name: 'Root', family: 'tree', body: 'int root = oracle::nextKey(); static inline int made = 7;' },
  { name: 'Middle', family: 'tree', bases: ['Root'], body: 'short middle[2] = {4, 5};' },
  {
    name: 'Leaf',
    family: 'tree',
    bases: ['Middle'],
    body: 'unsigned narrow : 5; int negative : 9; Leaf() : narrow(9), negative(-3) {}',
  },
  { name: 'Side', family: 'tree', body: 'double side = 2.5;' },
  { name: 'Both', family: 'tree', bases: ['Side', 'Leaf'] },
  { name: 'Twig', family: 'tree', bases: ['Root'] },
  { name: 'Twice', family: 'tree', bases: ['Middle', 'Twig'] },
  {
    name: 'Proxy',
    family: 'tree',
    body: 'operator Middle &() const;',
    after: 'Proxy::operator Middle &() const { return ::middleGlobal; }',
  },
  { name: 'Shape', family: 'diamond', body: 'int root = oracle::nextKey(); virtual int kind() const { return key; }' },
  { name: 'Left', family: 'diamond', bases: ['virtual Shape'] },
  {
    name: 'Right',
    family: 'diamond',
    bases: ['virtual Shape'],
    body: 'int root = oracle::nextKey(); int kind() const override { return -key; }',
  },
  { name: 'Diamond', family: 'diamond', bases: ['Left', 'Right'] },
  { name: 'post::Parcel', family: 'number' },
  { name: 'Gift', family: 'number', bases: ['post::Parcel'], body: 'operator int() const { return key % 3 + 1; }' },
  {
    name: 'Ratio',
    family: 'number',
    body: 'operator double() const { return 1.5; } operator double() { return 2.5; }',
  },
  {
    name: 'Flag',
    family: 'number',
    body: 'explicit operator bool() const { return key % 2; } explicit operator long() const { return key; }',
  },
  {
    name: 'units::Metres',
    family: 'number',
    body: 'Metres() {} Metres(int n) : key(n) {} explicit Metres(double n) : key(n * 8) {}',
  },
  {
    name: 'units::si::Grams',
    family: 'number',
    body: 'Grams() {} Grams(long n) : key(n + 1) {} Grams(const post::Parcel &p) : key(-p.key) {}',
  },
  {
    name: 'Tracked',
    family: 'number',
    body: 'Tracked() {} Tracked(const Tracked &o) : key(o.key + 1000) {} Tracked(Tracked &&o) : key(o.key + 50000) {}',
  },
  {
    name: 'Handle',
    family: 'tree',
    body: 'operator Leaf *() const; Leaf *operator->() const;',
    after:
      'Handle::operator Leaf *() const { return ::leafArray; } Leaf *Handle::operator->() const { return ::leafArray + 1; }',
  },
  { name: 'Holder', family: 'tree', body: 'Middle inner; Gift gift; int *pointer = nullptr;' },
];

/** Instances of class templates, which have no generated members. */
const INSTANCES = [
  { name: 'Box<int>', stem: 'intBox' },
  { name: 'Box<Count>', stem: 'countBox' },
  { name: 'Box<post::Parcel, 3>', stem: 'parcelBox' },
].map((instance) => ({ ...instance, family: 'box' }));

const BOX = `template <typename T, int Size = 2> struct Box {
  int key = oracle::nextKey();
  T items[Size] = {};
  static inline int size = Size * sizeof(T);
  T &first() { return items[0]; }
  const T &first() const { return items[Size - 1]; }
  template <typename U> long with(U other) const { return sizeof(U) * 100 + oracle::digest(other); }
};`;

const OBJECT_TYPES = [...CLASSES, ...INSTANCES];

function ownName({ name }) {
  return name.split('::').at(-1);
}

function namespaceOf({ name }) {
  return name.split('::').slice(0, -1).join('::');
}

/** What the names of a type's variables start with: `unsignedLong` for `unsigned long`. */
function stemOf(type) {
  if (type.stem) return type.stem;
  const name = ownName(typeof type === 'string' ? { name: type } : type);
  return name[0].toLowerCase() + name.slice(1).replace(/ (.)/g, (_, letter) => letter.toUpperCase());
}

/** Direct and indirect ones. */
function basesOf({ bases = [] }) {
  const direct = bases.map((base) => CLASSES.find(({ name }) => name === base.replace('virtual ', '')));
  return direct.flatMap((base) => [base, ...basesOf(base)]);
}

/** Each is `{ name, declaration, isLocal }`. Integers are greater than reals, so no difference is a negative real. */
function variables() {
  const variable = (type, name, rest, isLocal) => ({ name, declaration: `${type} ${name}${rest};`, isLocal });
  const scalar = (type, stem, value) => [
    variable(type, `${stem}Local`, ` = ${value}`, true),
    variable(`const ${type}`, `${stem}Const`, ` = ${stem}Local`, true),
    variable(type, `${stem}Global`, ` = ${value}`),
  ];
  return [
    ...INTEGERS.flatMap((type, at) => scalar(type, stemOf(type), 6 + (at % 5))),
    ...REALS.flatMap((type, at) => scalar(type, stemOf(type), 1.5 + at)),
    ...ENUMS.flatMap((type) => scalar(type.name, stemOf(type), type.values[0])),
    variable('volatile int', 'shared', ' = 7'),
    variable('int', 'minus', ' = -9'),
    variable('int', 'numbers', '[3] = {6, 7, 8}'),
    variable('char', 'letters', '[4] = "abc"'),
    variable('int *', 'intPointer', ' = numbers + 1', true),
    variable('const int *', 'constPointer', ' = numbers', true),
    variable('void *', 'voidPointer', ' = numbers', true),
    variable('int &', 'intRef', ' = intLocal', true),
    variable('int &&', 'intMovedRef', ' = static_cast<int &&>(intLocal)', true),
    ...OBJECT_TYPES.flatMap((type) => {
      const [{ name }, stem] = [type, stemOf(type)];
      return [
        variable(name, `${stem}Global`, ''),
        variable(name, `${stem}Array`, '[2]'),
        variable(name, `${stem}Local`, '', true),
        variable(`const ${name}`, `${stem}Const`, '{}', true),
        variable(`${name} *`, `${stem}Pointer`, ` = ${stem}Array`, true),
        variable(`const ${name} &`, `${stem}Ref`, ` = ${stem}Local`, true),
      ];
    }),
  ];
}

module.exports = {
  basesOf,
  BOX,
  CLASSES,
  ENUMS,
  INSTANCES,
  INTEGERS,
  namespaceOf,
  OBJECT_TYPES,
  ownName,
  REALS,
  stemOf,
  variables,
};
