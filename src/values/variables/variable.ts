// The rows of a variables pane.
import { At } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';
import type { SourcePosition } from '../../symtab/sal';
import type { Value } from '../value';

/** A row that has a value. */
export interface Variable {
  /** Starts with the identifier, and is unique among its siblings. Any mark follows after a space. */
  readonly name: string;
  /** An expression for exactly this value, where there is one. */
  readonly expression?: string;
  readonly value: Value;
  /** For a row that is not the data itself: the part of an object that is a base class, or a raw view. */
  readonly role?: 'base' | 'raw';
  /** The entry that declares a member. @internal */
  readonly declared?: { readonly objfile: Objfile; readonly die: Die };
}

/** A row that has no value of its own, such as another module's thread-locals. */
export interface Group {
  readonly name: string;
  readonly summary: string;
  rows(): Row[];
}

/** One row of a variables pane. */
export type Row = Variable | Group;

const declarations = new WeakMap<object, SourcePosition | undefined>();

/** Where a variable or a member is declared. */
export function declarationOf(variable: Variable): SourcePosition | undefined {
  const { declared } = variable;
  const { symbol } = variable.value;
  const key = declared?.die ?? symbol;
  const find = (): SourcePosition | undefined => {
    const { objfile, die } = declared ?? { objfile: symbol?.owner, die: symbol?.die };
    const [file, line, column] = [At.decl_file, At.decl_line, At.decl_column].map((at) => die?.holderOf(at));
    const symtab = file && objfile?.compunitOf(file.unit).symtabNumbered(file.number(At.decl_file));
    return symtab && line && { symtab, line: line.number(At.decl_line), column: column?.number(At.decl_column) };
  };
  return key && cached(declarations, key, () => attempt(find));
}

export function withUniqueNames<T extends { readonly name: string }>(rows: readonly T[]): T[] {
  const counts = new Map<string, number>();
  return rows.map((row) => {
    const count = (counts.get(row.name) ?? 0) + 1;
    counts.set(row.name, count);
    return count > 1 ? { ...row, name: `${row.name} (${count})` } : row;
  });
}
