// The one file that imports from higher layers, and it imports only types.
//
// The library promises `symbol.value()`, `frame.readVar()` and `program.addFormatter()`, whose signatures name classes
// that lie above symbols and frames. Those methods take the names from here, and hand their work to the `ValueAccess`
// that the program's host supplies. Nothing is loaded through this file, so the import rules do not follow it.
import type { Frame } from '../frames/frame';
import type { Warn } from '../support/errors';
import type { FormatOptions } from '../values/display/style';
import type { Formatter } from '../values/display/view';
import type { Value } from '../values/value';
import type { Block } from './block';
import type { DebugSymbol } from './symbol';

export type { Formatter, Frame, Value };

/** Reads, shows and assigns the values of one program. `values/program-values.ts` implements it. @internal */
export interface ValueAccess {
  readSymbol(symbol: DebugSymbol, frame: Frame | undefined): Value;
  readVariable(frame: Frame, name: string, block: Block | undefined): Value;

  /** The formatters that scripts have added, the latest first. */
  readonly formatters: readonly Formatter[];
  addFormatter(formatter: Formatter, warn: Warn): void;

  // Formatters are built on `Value`, and these three depend on formatters. So `Value` calls them through here too.
  format(value: Value, options: FormatOptions): string;
  assign(destination: Value, source: Value): Value;
  isReadOnly(value: Value): boolean;
}
