// A value of the debugger's in the words of test/fixtures/expression-oracle/answers.hpp.

/** Compilers space names differently, and GCC writes `long unsigned int` for `unsigned long`. */
function spellType(name) {
  const sorted = (words) =>
    words
      .split(' ')
      .filter((word) => word !== 'int')
      .sort()
      .join(' ');
  return name
    .replace(/\b(long|short|unsigned)( (long|short|unsigned|int))*\b/g, sorted)
    .replace(/Box<([^,>]+)>/, 'Box<$1, 2>')
    .replace('units::si::', 'units::');
}

function nameOf(declared, withQualifiers = true) {
  const type = declared.resolved;
  const qualifiers = new Set();
  for (let alias = declared; alias.kind === 'typedef' || alias.kind === 'qualified'; alias = alias.target)
    if (alias.kind === 'qualified' && withQualifiers) qualifiers.add(`${alias.spelling} `);
  const prefix = [...qualifiers].sort().join('');
  if (type.kind === 'array') {
    const element = nameOf(type.target, withQualifiers);
    return `array of ${type.length} ${element.startsWith(prefix) ? '' : prefix}${element}`;
  }
  return prefix + (type.kind === 'pointer' && !type.spelling ? `pointer to ${nameOf(type.target)}` : type.name);
}

function textOf(value) {
  const { kind, encoding } = value.type.resolved;
  if (kind === 'struct') return `key ${value.member('key')}`;
  if (kind === 'array') return textOf(value.index(0));
  return encoding === 'float' ? `${Math.trunc(value.toNumber() * 1024)}/1024` : String(value.toBigInt());
}

function describe(result, objects) {
  const value = result.referent();
  const { address, place } = value;
  const isWatched = objects.some(
    (object) => address >= object.address && address < object.address + BigInt(object.size),
  );
  const isLvalue = isWatched && !place.rvalue;
  return { type: spellType(nameOf(value.type, isLvalue)), value: textOf(value) + (isLvalue ? ` at ${address}` : '') };
}

module.exports = { describe, spellType };
