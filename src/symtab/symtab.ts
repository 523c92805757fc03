// Symtabs: the source files of a compilation unit.
import { basename } from 'node:path';
import type { Address } from '../support/address';
import type { CompunitSymtab } from './compunit';
import type { Objfile } from './objfile';
import { Owned } from './owned';

/** One row of a file's line table. */
export interface LineTableEntry {
  readonly pc: Address;
  readonly line: number;
  /** 0 where the compiler gave none. */
  readonly column: number;
  readonly isStatement: boolean;
}

/** One source file within a unit. Big programs have hundreds of thousands, so it has three fields and no more. */
export class Symtab extends Owned {
  private readonly name: string;
  private readonly unit: CompunitSymtab;
  private entries: readonly LineTableEntry[] | undefined = undefined;

  /** @internal */
  constructor(name: string, unit: CompunitSymtab) {
    super();
    this.name = name;
    this.unit = unit;
  }

  /** As the compiler recorded it, which may be relative to the unit's `dirname`. */
  get filename(): string {
    return this.valid.name;
  }

  /** Where the file is on this machine, after `sourceMap`. */
  fullname(): string {
    return this.valid.owner.program.paths.toLocal(this);
  }

  get compunit(): CompunitSymtab {
    return this.valid.unit;
  }

  get objfile(): Objfile {
    return this.valid.owner;
  }

  /** In address order. */
  get lineTable(): readonly LineTableEntry[] {
    const { unit, owner } = this.valid;
    return (this.entries ??= unit.rowsOf(this).map(({ address, line, column, isStatement }) => ({
      pc: owner.module.toAddress(address),
      line,
      column,
      isStatement,
    })));
  }

  /** The path that the compiler saw. It is the same for one file in all the units that use it. @internal */
  get buildPath(): string {
    return this.unit.buildPathOf(this.name);
  }

  /** Whether `justMyCode` steps through its code. @internal */
  get isLibraryCode(): boolean {
    return this.owner.program.libraryCode.includes(this);
  }

  /** @internal */
  get owner(): Objfile {
    return this.unit.owner;
  }

  protected get noun(): string {
    return 'symtab';
  }

  protected describe(): string {
    return this.name;
  }
}

export function isSameFile(a: Symtab | undefined, b: Symtab | undefined): boolean {
  return a === b || a?.buildPath === b?.buildPath;
}

/** The files of this name, in whatever folder, in each unit of an objfile that uses them. */
export function symtabsCalled(objfile: Objfile, name: string): Symtab[] {
  return (objfile.debugData()?.unitsThatMayHave(name) ?? [])
    .map((unit) => objfile.compunitOf(unit))
    .filter((compunit) => compunit.mayHaveFile(name))
    .flatMap(({ symtabs }) => symtabs.filter(({ filename }) => filename.endsWith(name) && basename(filename) === name));
}
