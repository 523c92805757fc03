// A type written out with its members, as its language would declare it.
import { withoutTypedefs } from '../../symtab/types/qualifiers';
import type { EnumType, Field, StructType, Type } from '../../symtab/types/type';
import { abbreviate } from '../../symtab/types/type-abbreviation';
import { nameOf } from '../../symtab/types/type-names';

const INDENT = '    ';
/** Pointers or unnamed members that nest deeper than this are a cycle in damaged debug information. */
const DEEPEST = 16;

/** The lines that define `type`. For a pointer or an array: its name, and then the definition of its target. @internal */
export function definitionOf(type: Type): string[] {
  let inner = type.resolved;
  for (let depth = 0; (inner.kind === 'pointer' || inner.kind === 'array') && depth < DEEPEST; depth++)
    inner = inner.target.resolved;
  const { shortName } = type.kind === 'function' ? type : withoutTypedefs(type);
  if (inner.kind !== 'struct' && inner.kind !== 'enum') return [shortName];
  const definition = inner.kind === 'enum' ? enumLines(inner) : structLines(inner, 0);
  return inner === type.resolved ? definition : [shortName, ...definition];
}

function enumLines(type: EnumType): string[] {
  const members = type.enumerators.map(({ name, value }) => `${name} = ${value},`);
  return braced(headOf('enum', type), members);
}

function structLines(type: StructType, depth: number): string[] {
  if (type.size === undefined) return [`${headOf(type.keyword, type)}, whose members the debug information leaves out`];
  if (type.isRust) return rustLines(type);
  const bases = type.fields.filter(({ role }) => role === 'base').map((base) => base.type.shortName);
  const members = type.fields.filter(({ role, isArtificial }) => role !== 'base' && !isArtificial);
  const head = headOf(type.keyword, type) + (bases.length ? ` : ${bases.join(', ')}` : '');
  return braced(
    head,
    members.flatMap((member) => memberLines(member, depth)),
  );
}

function memberLines({ name, type, role, bitSize }: Field, depth: number): string[] {
  if (name === undefined && type.kind === 'struct' && depth < DEEPEST)
    return structLines(type, depth + 1).with(-1, '};');
  const width = bitSize === undefined ? '' : ` : ${bitSize}`;
  return [`${role === 'static' ? 'static ' : ''}${abbreviate(nameOf(type, name))}${width};`];
}

function rustLines(type: StructType): string[] {
  const variants = type.definition.variantPart()?.variants;
  if (!variants)
    return braced(
      headOf(type.keyword, type),
      type.fields.map((field) => `${rustField(field)},`),
    );
  const members = variants.map(({ field }) => {
    const payload = field.type.resolved;
    const fields = payload.kind === 'struct' ? payload.fields : [];
    if (fields.length === 0) return `${field.name},`;
    return fields[0].name === '__0'
      ? `${field.name}(${fields.map((part) => part.type.shortName).join(', ')}),`
      : `${field.name} { ${fields.map(rustField).join(', ')} },`;
  });
  return braced(headOf('enum', type), members);
}

/** The compiler calls a tuple's fields `__0`, `__1` and so on. */
function rustField({ name, type }: Field): string {
  return `${name?.replace(/^__(?=\d+$)/, '')}: ${type.shortName}`;
}

/** In C the keyword is already part of the type's name. An unnamed type has `{...}` in place of a name. */
function headOf(keyword: string, { shortName }: Type): string {
  const name = shortName.replace(/ ?\{(\.\.\.|…)\}$/, '');
  return name === keyword || name.startsWith(`${keyword} `) ? name : `${keyword} ${name}`;
}

function braced(head: string, members: readonly string[]): string[] {
  return [`${head} {`, ...members.map((line) => INDENT + line), '}'];
}
