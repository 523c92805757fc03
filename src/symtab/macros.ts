// Preprocessor macros, and which definition is in force at a line.
import type { MacroEvent } from '../dwarf/macro';
import { cached } from '../support/collections';
import type { CompunitSymtab } from './compunit';
import type { Objfile } from './objfile';
import { Owned } from './owned';
import type { SourcePosition } from './sal';
import { isSameFile, type Symtab } from './symtab';

/** One `#define`. */
export class Macro {
  /** @internal */
  constructor(
    readonly name: string,
    /** Undefined for a macro that takes no parentheses. */
    readonly parameters: readonly string[] | undefined,
    readonly body: string,
    /** Both are undefined for what the compiler or its command line defines. */
    readonly symtab: Symtab | undefined,
    readonly line: number | undefined,
  ) {}

  toString(): string {
    return `#define ${this.name}${this.parameters ? `(${this.parameters.join(', ')})` : ''} ${this.body}`.trimEnd();
  }
}

/** The position of one preprocessor event: a definition, a removal, or the start or end of a file. */
interface Moment {
  readonly symtab: Symtab | undefined;
  readonly line: number;
}

/** The macros of one unit, as they come and go through its text. */
export class MacroTable extends Owned implements Iterable<Macro> {
  private readonly moments: Moment[] = [];
  /** For each name, its definitions and removals, each with the number of its moment. */
  private readonly history = new Map<string, { moment: number; macro?: Macro }[]>();
  private readonly definitions: Macro[] = [];

  /** @internal */
  constructor(
    private readonly compunit: CompunitSymtab,
    events: readonly MacroEvent[],
  ) {
    super();
    const open: (Symtab | undefined)[] = [];
    // Clang lists the command line's definitions after the file's, though they take effect first.
    const isGiven = (event: MacroEvent): boolean =>
      event.kind !== 'enter-file' && event.kind !== 'leave-file' && event.line === 0;
    for (const event of [...events.filter(isGiven), ...events.filter((other) => !isGiven(other))]) {
      const symtab = open.at(-1);
      this.moments.push({ symtab, line: event.kind === 'leave-file' ? Infinity : event.line });
      if (event.kind === 'enter-file') open.push(compunit.symtabNumbered(event.file));
      else if (event.kind === 'leave-file') open.pop();
      else this.record(event.kind, event.text, event.line ? symtab : undefined, event.line || undefined);
    }
  }

  /** The definition in force at a source position, such as a Sal, or else at the end of the unit. */
  lookup(name: string, at?: SourcePosition): Macro | undefined {
    const [file, line] = [at?.symtab, at?.line ?? Infinity];
    const next = file ? this.moments.findIndex((moment) => moment.line >= line && isSameFile(moment.symtab, file)) : -1;
    return this.valid.history.get(name)?.findLast(({ moment }) => next < 0 || moment < next)?.macro;
  }

  /** Every definition, in order. */
  [Symbol.iterator](): Iterator<Macro> {
    return this.valid.definitions.values();
  }

  /** @internal */
  get owner(): Objfile {
    return this.compunit.owner;
  }

  protected get noun(): string {
    return 'macro table';
  }

  protected describe(): string {
    return `macro table with ${this.definitions.length} definitions`;
  }

  private record(
    kind: 'define' | 'undefine',
    text: string,
    symtab: Symtab | undefined,
    line: number | undefined,
  ): void {
    const [, name = '', list, body = ''] = (/^([^\s(]+)(?:\(([^)]*)\))?\s*(.*)$/s.exec(text) ?? []) as (
      string | undefined
    )[];
    const parameters = list
      ?.split(',')
      .map((parameter) => parameter.trim())
      .filter(Boolean);
    const macro = kind === 'define' ? new Macro(name, parameters, body, symtab, line) : undefined;
    cached(this.history, name, () => []).push({ moment: this.moments.length - 1, macro });
    if (macro) this.definitions.push(macro);
  }
}
