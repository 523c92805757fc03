// Sals, and the row of the line table that stands for an address.
import type { LineRow } from '../dwarf/line/table';
import { type Address, type FileAddress, hex } from '../support/address';
import type { Block } from './block';
import type { CompunitSymtab } from './compunit';
import type { Objfile } from './objfile';
import { Owned } from './owned';
import type { Symtab } from './symtab';

/** A position in a source file. Each part is undefined if it is not known. */
export interface SourcePosition {
  readonly symtab?: Symtab;
  readonly line?: number;
  readonly column?: number;
}

/** A symtab and line: a place in the code, with its place in the source where that is known. */
export class Sal extends Owned {
  /** @internal */
  constructor(
    /** @internal */ readonly owner: Objfile,
    private readonly address: Address,
    private readonly position: SourcePosition = {},
    /** The function or inlined call that is meant, where several share the address. @internal */
    readonly instance?: Block,
  ) {
    super();
  }

  get pc(): Address {
    return this.valid.address;
  }

  get symtab(): Symtab | undefined {
    return this.valid.position.symtab;
  }

  get line(): number | undefined {
    return this.valid.position.line;
  }

  get column(): number | undefined {
    return this.valid.position.column || undefined;
  }

  protected get noun(): string {
    return 'sal';
  }

  protected describe(): string {
    return this.symtab ? `${this.symtab.filename}:${this.line} at ${hex(this.pc)}` : hex(this.pc);
  }
}

/**
 * The row to show for an instruction. Of several at one address, it is the last statement. Code with no line takes the
 * row before it.
 */
export function rowAt(compunit: CompunitSymtab, pc: FileAddress): LineRow | undefined {
  const lines = compunit.lines();
  for (let rows = lines.at(pc); rows.length; rows = lines.at(rows[0].address - 1)) {
    const row =
      rows.findLast(({ line, isStatement }) => line > 0 && isStatement) ?? rows.findLast(({ line }) => line > 0);
    if (row) return row;
  }
  return undefined;
}

export function positionOf(compunit: CompunitSymtab, row: LineRow | undefined): SourcePosition {
  const symtab = compunit.symtabNumbered(row?.file);
  return symtab && row ? { symtab, line: row.line, column: row.column } : {};
}

/** As `Objfile.lineAt`, or just the address where there is no line. */
export function salAt(objfile: Objfile, pc: Address): Sal {
  return objfile.lineAt(objfile.module.toFileAddress(pc)) ?? new Sal(objfile, pc);
}
