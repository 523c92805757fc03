// What a call stack calls a function. A function breakpoint takes each of these names.
import { cached } from '../../support/collections';
import { demangle } from './demangle';
import { formatRustPath, isRustSymbol, parseRustPath, rustPathOf } from './rust-path';
import { shortCppName } from './short-name';
import type { DebugSymbol } from '../symbol';

const names = new WeakMap<DebugSymbol, string>();

export function frameNameOf(symbol: DebugSymbol): string {
  const { printName, owner, die } = symbol;
  if (!owner.program.demangle) return printName;
  return cached(names, symbol, () => {
    const compunit = owner.compunitOf(die.unit);
    // With line tables only, a function's entry has no scopes, and the linker's name says more.
    const isBare = symbol.line === undefined && symbol.name === symbol.identifier && compunit.language !== 'c';
    const body = isBare ? symbol.body : undefined;
    const linked = body?.kind === 'function' ? owner.elfSymbolAt(body.entry)?.name : undefined;
    const mangled = [printName, linked ?? ''].find((name) => /^_[ZR]/.test(name));
    if (mangled) return frameNameOfLinked(mangled);
    if (compunit.language === 'rust') return compunit.withRecovery(() => formatRustPath(rustPathOf(die)), printName);
    return compunit.language === 'c++' ? shortCppName(printName) : printName;
  });
}

/** The frame name for an ELF symbol, for code that has no debug information. */
export function frameNameOfLinked(linkageName: string): string {
  const demangled = demangle(linkageName);
  if (demangled === linkageName) return linkageName;
  return isRustSymbol(linkageName) ? formatRustPath(parseRustPath(demangled)) : shortCppName(demangled);
}
