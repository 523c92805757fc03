// Seeded C++ expressions. Many are ill-formed, and the compiler weeds those out. None of the rest has undefined
// behaviour: divisors are small, pointers that are followed are valid, and only the outermost operator changes anything.
const { ASSIGNING, BINARY, METHODS, UNARY } = require('./functions');
const { basesOf, CLASSES, ENUMS, INSTANCES, INTEGERS, OBJECT_TYPES, ownName, REALS, stemOf } = require('./types');

const MEMBERS = [
  'key',
  'root',
  'made',
  'middle[1]',
  'side',
  'inner.root',
  'gift',
  'kind()',
  'narrow + 0',
  'negative * 1',
];

/** Casting down to a class that the object is not of has undefined behaviour. */
function unlessDerived(target, type) {
  return basesOf(target).includes(type) ? type : target;
}

/** Gives a function that makes `{ text, isDecidable }`. The debug information has all that a decidable one depends on. */
function expressionsFor(random, functions) {
  const { chance, oneOf, pick } = random;
  const variable = (type) => stemOf(type) + pick(['Local', 'Const', 'Global']);
  const typeIn = (family) => pick(OBJECT_TYPES.filter((type) => type.family === family));
  const relativeOf = (type) => pick([type, ...OBJECT_TYPES.filter((other) => basesOf(other).includes(type))]);
  const condition = () => pick(['boolLocal', '!boolLocal', 'intLocal > 99', 'intPointer']);

  /** Between 1 and 10. */
  const small = () =>
    oneOf(
      () => variable(pick(INTEGERS)),
      () => variable(pick(INTEGERS)),
      () =>
        pick([
          '6',
          '7u',
          '8L',
          '9ul',
          '6ll',
          "'\\7'",
          "L'\\6'",
          'true',
          'shared',
          'intRef',
          'intMovedRef',
          '*intPointer',
        ]),
      () => pick([variable(pick(ENUMS)), pick(pick(ENUMS).values), 'leafLocal.narrow', 'std::move(intLocal)']),
    );
  const real = () => pick([variable(pick(REALS)), '1.5', '2.5f']);

  const lvalue = (type) => {
    const stem = stemOf(type);
    return pick([`${stem}Local`, `${stem}Global`, `(*${stem}Pointer)`, `${stem}Array[1]`, `${stem}Same()`]);
  };
  const object = (type) => {
    const [{ name }, stem] = [type, stemOf(type)];
    return oneOf(
      () => lvalue(type),
      () => lvalue(type),
      () => pick([`${stem}Const`, `${stem}Ref`]),
      () => pick([`${stem}Made()`, `${stem}Moved()`, `std::move(${stem}${pick(['Local', 'Const'])})`]),
      () => `static_cast<${pick([`${name} &`, `const ${name} &`, `${name} &&`, name])}>(${lvalue(relativeOf(type))})`,
      () =>
        oneOf(
          () => `(${condition()} ? ${object(type)} : ${object(relativeOf(type))})`,
          () => `${name}(${type.family === 'number' ? number() : lvalue(type)})`,
          () => `const_cast<${name} &>(${stem}Ref)`,
          () => `${object(CLASSES.at(-1))}.${type.family === 'number' ? 'gift' : 'inner'}`,
        ),
    );
  };
  const unconditional = (type) => {
    const text = object(type);
    return text.includes('?') ? unconditional(type) : text;
  };
  const objectPointer = (type) =>
    oneOf(
      () => pick([`${stemOf(type)}Pointer`, `${stemOf(type)}Array`, `(${stemOf(type)}Pointer + 1)`]),
      () => `(&${variable(type)})`,
      () => `${pick([`static_cast<${type.name} *>`, `(${type.name} const *)`])}(&${lvalue(relativeOf(type))})`,
    );
  const pointer = () =>
    oneOf(
      () => objectPointer(typeIn('tree')),
      () => objectPointer(typeIn(pick(['tree', 'diamond']))),
      () =>
        pick([
          'intPointer',
          'constPointer',
          'voidPointer',
          'numbers',
          'letters',
          '&intConst',
          'nullptr',
          '0',
          'handleLocal',
        ]),
    );
  const number = () => oneOf(small, small, small, real, () => object(typeIn('number')));
  const operandOf = (family) => {
    if (family === 'number') return number();
    return family === 'pointer' ? pointer() : object(typeIn(family));
  };

  /** Mostly something that the parameter could take, so that enough of the calls compile. */
  const argument = (family, parameter = '') => {
    const type = OBJECT_TYPES.find(({ name }) => parameter.replace('const ', '').split(' ')[0] === name);
    if (type && chance(60)) return (parameter.includes('*') ? objectPointer : object)(relativeOf(type));
    return family === 'pointer' && chance(8) ? '"text"' : operandOf(family);
  };
  const argumentsOf = ({ families, parameters }, make = argument) =>
    families.map((family, at) => make(family, parameters.at(at - families.length))).join(', ');

  const [free, methods, operators] = [/^[ft]\d/, new RegExp(`^(${METHODS.join('|')})$`), /^operator/].map((pattern) =>
    functions.filter(({ name }) => pattern.test(name)),
  );
  const freeCall = (callee = pick(free), inputs = argumentsOf(callee)) => {
    const explicit = callee.isTemplate && chance(15) ? `<${pick(['int', 'long', 'Count', 'Root'])}>` : '';
    return `${chance(25) ? `${callee.scope}::` : ''}${callee.name}${explicit}(${inputs})`;
  };
  const accessed = (type) => (chance(25) ? `${objectPointer(type)}->` : `${object(type)}.`);
  const qualifier = (type) => (chance(20) ? `${ownName(pick([type, ...basesOf(type)]))}::` : '');
  const methodCall = () => {
    const method = pick(methods);
    const type = relativeOf(method.owner);
    const start = chance(10) ? pick(['', 'this->', `${method.owner.name}::`]) : accessed(type) + qualifier(type);
    return `${start}${method.name}(${argumentsOf(method)})`;
  };
  const member = () => {
    const type = pick(CLASSES);
    return oneOf(
      () => accessed(type) + qualifier(type) + pick(['key', 'root']),
      () => accessed(type) + pick(MEMBERS),
      () => pick(['', 'this->', 'Middle::', 'handleLocal->']) + pick(MEMBERS),
      () =>
        accessed(pick(INSTANCES)) +
        pick(['first()', 'size', 'items[1]', `with(${number()})`, `with<long>(${small()})`]),
      // GCC 12 wrongly copies the object of `(c ? a : b).*member`.
      () => `${unconditional(typeIn('tree'))}.*&${pick(['Root::root', 'Middle::key', 'Leaf::root', 'Side::side'])}`,
    );
  };

  /** A use of one of the generated operators, or of another in its place. */
  const operation = () => {
    const overloaded = pick(operators);
    const { operand: type, changes, families, isSwapped } = overloaded;
    const symbol = /^(<=>|==)$/.test(overloaded.symbol) ? pick(['==', '!=', '<', '>=']) : overloaded.symbol;
    const own = type.family ? (changes ? lvalue : object)(relativeOf(type)) : variable(type);
    if (symbol === '++' || symbol === '--') return pick([symbol + own, own + symbol]);
    if (families.length === 0) return symbol + own;
    const other = isSwapped ? operandOf(families[0]) : argumentsOf(overloaded);
    if (symbol === '[]' || symbol === '()') return `${own}${symbol[0]}${other}${symbol[1]}`;
    if (overloaded.owner && chance(5)) return `${own}.operator${symbol}(${other})`;
    return Boolean(isSwapped) === chance(90) ? `${other} ${symbol} ${own}` : `${own} ${symbol} ${other}`;
  };

  const integer = (depth) =>
    depth === 0
      ? oneOf(small, () => 'minus', freeCall, methodCall)
      : oneOf(
          () => `(${integer(depth - 1)} ${pick('+ - * & | ^ < == && ||'.split(' '))} ${integer(depth - 1)})`,
          () => `(${integer(depth - 1)} ${pick(['/', '%', '>>'])} ${small()})`,
          () => `${pick(['-', '~', '!', '+', `(${pick(INTEGERS)})`])} ${integer(depth - 1)}`,
          () => `(${condition()} ? ${integer(depth - 1)} : ${integer(depth - 1)})`,
        );
  const builtIn = () =>
    oneOf(
      () => `${number()} ${pick(BINARY.filter((symbol) => symbol !== '<=>'))} ${number()}`,
      () => pick(UNARY) + pick([number(), 'handleLocal']),
      () =>
        `${stemOf(pick([...INTEGERS, ...REALS]))}Local ${pick(ASSIGNING.filter((symbol) => symbol !== '-='))} ${number()}`,
      () =>
        pick(['++_', '_++', '--_', '_--']).replace(
          '_',
          pick(['intLocal', 'charGlobal', 'doubleLocal', 'intPointer', 'numbers[1]']),
        ),
      () => `${pointer()} ${pick(['==', '!='])} ${pointer()}`,
      () => `${condition()} ? ${pick([number, pointer])()} : ${pick([number, pointer])()}`,
      () => `${object(typeIn('number'))} ? ${small()} : ${small()}`,
    );
  const cast = () => {
    const [type, diamond] = [pick(CLASSES), typeIn('diamond')];
    const derived = relativeOf(type);
    return oneOf(
      () =>
        `${pick(['static_cast<@>', '(@)']).replace('@', pick([...INTEGERS, ...REALS, 'const long &', 'int &&']))}(${number()})`,
      () => `static_cast<${derived.name} *>(static_cast<${type.name} *>(${stemOf(derived)}Pointer))`,
      () => `dynamic_cast<const ${typeIn('diamond').name} *>(${objectPointer(diamond)})`,
      () => `(${unlessDerived(pick(CLASSES), type).name} *)${objectPointer(type)}`,
      () => object(type),
      () => `(${condition()} ? ${object(derived)} : ${object(type)})`,
      () => `(${objectPointer(diamond)}->*&${pick(['Shape', 'Right', diamond.name])}::kind)()`,
      () => `typeid(${object(diamond)}) == typeid(${typeIn('diamond').name})`,
      () => `units::Metres{${small()}}.key + Item{${pick(['3', 'Depth', ''])}}`,
    );
  };
  const measure = () => {
    const { name } = pick(OBJECT_TYPES);
    return oneOf(
      () => `sizeof(${oneOf(freeCall, operation, builtIn, member)})`,
      () =>
        `${pick(['sizeof', 'alignof'])}(${pick([name, `${name} const &`, `${name} *[3]`, `int ${name}::*`, 'Box<unsigned long, 2>'])})`,
      () => `${pick(INSTANCES).name}::size`,
      () => pick(['Depth', 'sizeof(Item)', 'Item(Depth) * 2', '(Item)minus']),
    );
  };

  /** A call whose arguments call nothing that is generated, so that only its own overloads can be ambiguous. */
  const plainCall = () => {
    const callee = pick(free);
    const isPlain = ({ name, isTemplate, hasDefault }) => name !== callee.name || !(isTemplate || hasDefault);
    const input = (family) =>
      family === 'number' ? oneOf(small, real) : pick([`${stemOf(pick(CLASSES))}Pointer`, variable(pick(CLASSES))]);
    return { text: freeCall(callee, argumentsOf(callee, input)), isDecidable: free.every(isPlain) };
  };
  const makers = [
    freeCall,
    freeCall,
    freeCall,
    methodCall,
    methodCall,
    operation,
    operation,
    operation,
    member,
    builtIn,
    cast,
    measure,
  ];
  return () => (chance(10) ? plainCall() : { text: chance(6) ? integer(1 + random.below(2)) : oneOf(...makers) });
}

module.exports = { expressionsFor };
