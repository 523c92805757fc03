// What the client supports, and its conventions for lines, columns and paths. The library's DebugSession converts those
// too, but only after its own `initialize`, which refuses a client that uses URIs or names no path format.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { DebuggerError, type SourcePosition, type Symtab } from '../../src/index';
import { Reusable } from './reuse';

export interface ClientPosition {
  readonly source?: DebugProtocol.Source;
  readonly line?: number;
  readonly column?: number;
}

export class Client {
  /** What the client said of itself in its `initialize` request. */
  describedAs: DebugProtocol.InitializeRequestArguments = { adapterID: 'scopewalk' };
  /** Whether values are shown in hexadecimal by default. VS Code sends no `format`, so the extension sets this. */
  prefersHex = false;
  reusable = new Reusable();
  private readonly sources = new Map<string, DebugProtocol.Source>();

  get isHelix(): boolean {
    return this.describedAs.clientID === 'hx';
  }

  /** The format of a request that may have named none. */
  format(asked?: DebugProtocol.ValueFormat): DebugProtocol.ValueFormat | undefined {
    return asked ?? (this.prefersHex ? { hex: true } : undefined);
  }

  line(ours: number): number {
    return this.describedAs.linesStartAt1 === false ? ours - 1 : ours;
  }

  column(ours: number): number {
    return this.describedAs.columnsStartAt1 === false ? ours - 1 : ours;
  }

  ourLine(theirs: number): number {
    return theirs - this.line(0);
  }

  ourColumn(theirs: number | undefined): number | undefined {
    return theirs === undefined ? undefined : theirs - this.column(0);
  }

  ourPath(source: DebugProtocol.Source | undefined): string {
    const path = source?.path ?? source?.name;
    if (typeof path !== 'string') throw new DebuggerError('The request names no source file.');
    return path.startsWith('file://') ? fileURLToPath(path) : path;
  }

  source(symtab: Symtab): Readonly<DebugProtocol.Source> {
    const known = this.reusable.sources.get(symtab);
    if (known) return known;
    const path = symtab.fullname();
    const source = this.sources.get(path) ?? this.describe(path);
    this.sources.set(path, source);
    if (!source.origin) this.reusable.sources.set(symtab, source);
    return source;
  }

  /** Makes the next answers start afresh, after a change that may show in them. */
  forgetAnswers(): void {
    this.reusable = new Reusable();
  }

  /** A source that was missing may have been fetched since. */
  forgetMissingFiles(): void {
    this.sources.forEach(({ origin }, path) => origin && this.sources.delete(path));
  }

  position({ symtab, line, column }: SourcePosition): ClientPosition {
    if (!symtab || !line) return {};
    return { source: this.source(symtab), line: this.line(line), column: column ? this.column(column) : undefined };
  }

  /** A file that is not on this machine is de-emphasised, so that the editor does not try to open it by itself. */
  private describe(path: string): DebugProtocol.Source {
    return {
      name: basename(path),
      path: this.describedAs.pathFormat === 'uri' ? pathToFileURL(path).href : path,
      ...(existsSync(path) ? {} : { presentationHint: 'deemphasize', origin: 'not found on this machine' }),
    };
  }
}
