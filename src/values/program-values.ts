// The entry to this layer for the classes below it. symtab/value-access.ts says why they need one.
import type { Frame } from '../frames/frame';
import { fail, type Warn } from '../support/errors';
import type { Block } from '../symtab/block';
import { splitName } from '../symtab/names/names';
import { programOf } from '../symtab/program';
import type { DebugSymbol } from '../symtab/symbol';
import type { ValueAccess } from '../symtab/value-access';
import { assign, destinationOf } from './assign';
import { format } from './display/format';
import type { FormatOptions } from './display/style';
import type { Formatter } from './display/view';
import { guarded } from './formatters/scripted';
import { refusalToWrite } from './place';
import type { Value } from './value';
import { findInFunction } from './variables/function-statics';
import { checkFrame, readName, readSymbol } from './variables/read-variable';

/** Each Program's host has one of these. */
export class ProgramValues implements ValueAccess {
  readonly formatters: Formatter[] = [];

  readSymbol(symbol: DebugSymbol, frame: Frame | undefined): Value {
    checkFrame(symbol, frame);
    return readSymbol({ program: programOf(symbol.owner), frame }, symbol).captured();
  }

  readVariable(frame: Frame, name: string, block: Block | undefined): Value {
    const { program } = frame.thread.host;
    const symbol = block && program.lookupSymbol(name, { block }).symbol;
    if (symbol) return symbol.value(frame);
    return (
      readName({ program, frame }, name, block)?.captured() ??
      findInFunction(program.objfiles, splitName(name))?.value(frame) ??
      fail(`There is no variable named ${name} in ${frame.name}.`)
    );
  }

  addFormatter(formatter: Formatter, warn: Warn): void {
    const { type } = (formatter as Partial<Formatter> | undefined) ?? {};
    const isMatcher = typeof type === 'string' || typeof type === 'function' || type instanceof RegExp;
    if (!isMatcher || typeof formatter.view !== 'function')
      fail('A formatter needs a `type`, which is a name, a pattern or a function, and a function `view`.');
    this.formatters.unshift(guarded(formatter, warn));
  }

  format(value: Value, options: FormatOptions): string {
    return format(value, options);
  }

  assign(destination: Value, source: Value): Value {
    return assign(destination, source);
  }

  isReadOnly(value: Value): boolean {
    return (value.target.refusalToChange ?? refusalToWrite(destinationOf(value).place)) !== undefined;
  }
}
