// Values as a tree, the way that a variables pane shows them.
import { attempt, fail } from '../support/errors';
import type { StructType } from '../symtab/type';
import { characterWidth } from './strings';
import type { Value } from './value';

export interface Variable {
  /** Starts with the identifier, and is unique among its siblings. Any mark follows after a space. */
  readonly name: string;
  /** An expression for exactly this value, where there is one. */
  readonly expression?: string;
  readonly value: Value;
}

/** A row that has no value of its own, such as another module's thread-locals. */
export interface Group {
  readonly name: string;
  readonly summary: string;
  rows(): Row[];
}

export type Row = Variable | Group;

export interface Children {
  named(): Row[];
  /** How many elements there are. They are fetched by the page. */
  readonly length: number;
  element(index: number): Variable;
}

const NO_ELEMENTS = { length: 0, element: (): never => fail('This value has no elements.') };

/** What unfolding a value shows. Undefined if it has no parts. */
export function childrenOf(variable: Variable): Children | undefined {
  return attempt(() => {
    const value = variable.value.referent();
    const type = value.type.resolved;
    if (value.place.kind === 'unavailable') return undefined;
    if (type.kind === 'struct')
      return type.fields.length
        ? { ...NO_ELEMENTS, named: () => membersOf(value, type, suffixed(variable, '.')) }
        : undefined;
    if (type.kind === 'array') {
      const element = (index: number): Variable => ({
        name: `[${index}]`,
        expression: suffixed(variable, `[${index}]`),
        value: value.index(index),
      });
      return type.length ? { named: () => [], length: type.length, element } : undefined;
    }
    return type.kind === 'pointer' ? pointeeOf({ ...variable, value }) : undefined;
  });
}

function pointeeOf(pointer: Variable): Children | undefined {
  const target = pointer.value.dereference();
  if (target.address === 0n || target.place.kind === 'unavailable' || characterWidth(target.type)) return undefined;
  // Whether a struct is defined anywhere is left until it is unfolded: finding out may index the whole program.
  if (isStruct(target))
    return {
      ...NO_ELEMENTS,
      named: () => membersOf(target, target.type.resolved as StructType, suffixed(pointer, '->')),
    };
  const { kind } = target.type.resolved;
  const row = {
    name: `*${pointer.name.split(' ')[0]}`,
    expression: pointer.expression && `*${operand(pointer.expression)}`,
    value: target,
  };
  return kind === 'void' || kind === 'function' ? undefined : { ...NO_ELEMENTS, named: () => [row] };
}

function isStruct({ type: declared }: Value): boolean {
  let type = declared;
  for (let depth = 0; (type.kind === 'typedef' || type.kind === 'qualified') && depth < 200; depth++)
    type = type.target;
  return type.kind === 'struct';
}

/** The members of an anonymous struct or union are listed as the language treats them: as the object's own. */
function membersOf(object: Value, type: StructType, prefix: string | undefined, depth = 0): Variable[] {
  const members = type.fields
    .filter(({ isArtificial, name }) => !(isArtificial && name?.startsWith('_vptr')))
    .flatMap((field): Variable[] => {
      const value = object.field(field);
      const inner = field.name === undefined ? field.type.resolved : undefined;
      if (field.name === undefined)
        return inner?.kind === 'struct' && depth < 20 ? membersOf(value, inner, prefix, depth + 1) : [];
      if (field.role === 'base')
        return [
          {
            name: `${field.name} (base)`,
            expression: value.address === undefined ? undefined : `*(${field.name} *)0x${value.address.toString(16)}`,
            value,
          },
        ];
      return [
        {
          name: field.role === 'static' ? `${field.name} (static)` : field.name,
          expression: prefix && prefix + field.name,
          value,
        },
      ];
    });
  return withUniqueNames(members);
}

export function withUniqueNames<T extends { readonly name: string }>(rows: readonly T[]): T[] {
  const counts = new Map<string, number>();
  return rows.map((row) => {
    const count = (counts.get(row.name) ?? 0) + 1;
    counts.set(row.name, count);
    return count > 1 ? { ...row, name: `${row.name} (${count})` } : row;
  });
}

function suffixed({ expression }: Variable, suffix: string): string | undefined {
  return expression && operand(expression) + suffix;
}

function operand(expression: string): string {
  return /^('[^']*'|[\p{L}\w$:#.[\]]|->)+$/u.test(expression) ? expression : `(${expression})`;
}
