// `symbol.value()` and `frame.readVar()` belong to classes that lie below values, and imports point only down.
// So those two methods are added from here.
import { Frame } from '../frames/frame';
import { fail } from '../support/errors';
import type { Block } from '../symtab/block';
import { splitName } from '../symtab/names/names';
import { DebugSymbol } from '../symtab/symbol';
import { findInFunction } from './variables/function-statics';
import { checkFrame, readName, readSymbol } from './variables/read-variable';
import type { Value } from './value';

declare module '../symtab/symbol' {
  interface DebugSymbol {
    /** A local needs its frame. A thread-local is that of the frame's thread, or else of the selected one. */
    value(frame?: Frame): Value;
  }
}

declare module '../frames/frame' {
  interface Frame {
    /** A name is looked up from `block` outward, by default from the frame's own. It throws if there is no such name. */
    readVar(variable: string | DebugSymbol, block?: Block): Value;
  }
}

DebugSymbol.prototype.value = function (frame) {
  checkFrame(this, frame);
  return readSymbol({ program: this.owner.program, frame }, this).captured();
};

Frame.prototype.readVar = function (variable, block) {
  const { program } = this.thread.host;
  if (typeof variable !== 'string') return variable.value(this);
  const { symbol } = block ? program.lookupSymbol(variable, { block }) : { symbol: undefined };
  if (symbol) return symbol.value(this);
  return (
    readName({ program, frame: this }, variable, block)?.captured() ??
    findInFunction(program.objfiles, splitName(variable))?.value(this) ??
    fail(`There is no variable named ${variable} in ${this.name}.`)
  );
};
