// Seeded overload sets: free functions in namespaces, member functions, templates and operators. Some of them
// redeclare each other or are otherwise ill-formed, and the compiler weeds those out.
const { CLASSES, ENUMS, INTEGERS, namespaceOf, OBJECT_TYPES, REALS } = require('./types');

const FAMILIES = ['number', 'number', 'tree', 'tree', 'diamond', 'pointer'];
/** The expressions stand in `outer::inner`, which sees `aside`, `near` and `far` through using-directives. */
const NAMESPACES = [
  '',
  '',
  '',
  '',
  'outer',
  'outer::inner',
  'outer::aside',
  'near',
  'far',
  'post',
  'units',
  'units::si',
  'chosen',
];
const METHODS = ['get', 'put', 'test', 'rank'];
const QUALIFIERS = [
  ['', ' const', ' const', ' volatile'],
  [' &', ' const &', ' &&', ' const &&'],
];
const BINARY = '+ - * / % & | ^ << >> == == != < > <= >= <=> && || , ->*'.split(' ');
const UNARY = '+ - ! ~ *'.split(' ');
const ASSIGNING = '= += -= *= |= <<='.split(' ');
// prettier-ignore
const TEMPLATE_PARAMETERS = [
  'T', 'T', 'const T &', 'T &', 'T &&', 'T *', 'const T *', 'const Box<T> &', 'Box<T, 3>', 'T (&@)[3]',
];

/** Each function is `{ name, scope, owner, parameters, families, qualifier, returns, home, … }`. Its `home` is how it is defined. */
function functionsFor(random) {
  const { chance, pick, several } = random;
  const classOf = (family) => pick(OBJECT_TYPES.filter((type) => type.family === family)).name;
  const passed = (type) => pick([type, type, `const ${type} &`, `const ${type} &`, `${type} &`, `${type} &&`]);
  const pointer = (target) => pick([`${target} *`, `${target} *`, `const ${target} *`, `${target} *const &`]);
  const parameterOf = {
    number: () =>
      random.oneOf(
        () => pick(['int', 'long', 'double', 'unsigned']),
        () => pick([...INTEGERS, ...REALS]),
        () => passed(pick(['int', 'long', 'double', 'short'])),
        () => pick([pick(ENUMS).name, passed(classOf('number'))]),
      ),
    tree: () => passed(classOf('tree')),
    diamond: () => passed(classOf('diamond')),
    pointer: () =>
      chance(15)
        ? pick(['bool', 'decltype(nullptr)', 'int'])
        : pointer(pick(['void', 'int', 'char', classOf('tree'), classOf('tree'), classOf('diamond')])),
  };
  const overload = (families, rest) => ({
    families,
    parameters: families.map((family) => parameterOf[family]()),
    returns: pick(['int', 'long', 'unsigned']),
    home: pick(['here', 'elsewhere', 'inline']),
    ...rest,
  });
  const someFamilies = (least) => several(least, chance(70) ? 1 : 2, () => pick(FAMILIES));

  const free = several(50, 50, (at) => {
    const [name, families, usual] = [`f${at}`, someFamilies(1), pick(NAMESPACES)];
    const place = () => ({
      name,
      scope: chance(65) ? usual : pick(NAMESPACES),
      home: pick(['here', 'elsewhere', 'static']),
    });
    return [
      ...several(2, 6, () => overload(families, place())),
      ...(chance(10) ? [overload(families, { ...place(), home: 'here', parameters: ['...'] })] : []),
      ...(chance(4) ? [overload(families, { ...place(), hasDefault: true })] : []),
    ];
  });

  const templates = several(12, 12, (at) => {
    const [name, families] = [`t${at}`, several(1, 2, () => pick([...FAMILIES, 'box']))];
    const generic = () => ({ name, scope: '', families, returns: 'long', isTemplate: true });
    const plain = families.map((family) => (family === 'box' ? 'number' : family));
    return [
      ...several(1, 3, () => ({
        ...generic(),
        parameters: families.map((_, index) => pick([...TEMPLATE_PARAMETERS, ...(index ? ['int', 'long'] : [])])),
      })),
      ...several(0, 2, () => overload(plain, { name, scope: '', home: 'here' })),
    ];
  });

  const methods = METHODS.flatMap((name, at) => {
    const families = at === 0 ? [] : someFamilies(1);
    return CLASSES.filter(() => chance(45)).flatMap((owner) => {
      const qualifiers = pick(QUALIFIERS);
      const prefixes = owner.family === 'diamond' ? ['virtual ', ''] : ['', '', '', '', 'static '];
      return several(1, 4, () => {
        const prefix = pick(prefixes);
        const qualifier = prefix === 'static ' ? '' : pick(qualifiers);
        // A virtual function is needed in each unit that has its class's table.
        const home = pick(['here', 'elsewhere', ...(owner.family === 'diamond' ? [] : ['inline'])]);
        return overload(families, { name, owner, prefix, qualifier, home, returns: 'int' });
      });
    });
  });

  const operators = several(150, 150, () => {
    const [type, symbol] = [
      chance(85) ? pick(CLASSES) : pick(ENUMS),
      pick([...BINARY, ...UNARY, ...ASSIGNING, '++', '--', '[]', '()']),
    ];
    const isUnary = UNARY.includes(symbol) && (!BINARY.includes(symbol) || chance(40));
    const isStep = symbol === '++' || symbol === '--';
    const families = isUnary || isStep ? [] : [pick([type.family ?? 'number', 'number'])];
    const changes = isStep || ASSIGNING.includes(symbol);
    return several(1, 3, () => {
      const made = overload(families, { name: `operator${symbol}`, symbol, operand: type, changes });
      if (symbol === '==') made.returns = 'bool';
      // A class that declares a move assignment cannot be copied.
      if (symbol === '=' && made.parameters[0] === `${type.name} &&`) made.parameters = [type.name];
      if (isStep && chance(50)) made.parameters.push('int');
      if (type.family && (chance(50) || ['=', '[]', '()'].includes(symbol)))
        return { ...made, owner: type, qualifier: changes ? '' : pick(QUALIFIERS[0]) };
      const first = changes ? `${type.name} &` : passed(type.name);
      const parameters = changes || chance(75) ? [first, ...made.parameters] : [...made.parameters, first];
      const isFriend = type.family !== undefined && chance(20);
      return {
        ...made,
        parameters,
        scope: namespaceOf(type),
        friendOf: isFriend ? type : undefined,
        isSwapped: parameters[0] !== first,
      };
    });
  });

  // The compiler sees one unit at a time, so it would miss a function that both define.
  const all = [...free, ...templates, ...methods, ...operators].flat();
  const signatureOf = ({ scope, owner, name, parameters, qualifier }) =>
    [owner?.name ?? scope, name, ...parameters, qualifier].join().replaceAll('Count', 'unsigned long');
  return [...new Map(all.map((made) => [signatureOf(made), made])).values()].map((made, id) => ({ ...made, id }));
}

module.exports = { ASSIGNING, BINARY, functionsFor, METHODS, UNARY };
