// A symbol's name in any of the forms that it is known by: `Account::peek`, `Account::peek()` or `_ZN7Account4peekEv`.
import { demangle } from './demangle';
import { canonical, splitName } from './names';
import type { DebugSymbol } from '../symbol';
import { parameterList } from '../types/type-names';

export interface WrittenName {
  /** Has at least one part. */
  readonly path: readonly string[];
  /** Whether the path starts at the global namespace. */
  readonly isAnchored: boolean;
  /** Whether a symbol at that path is the overload that is meant. */
  readonly fits: (symbol: DebugSymbol) => boolean;
}

export function parseName(text: string): WrittenName {
  const demangled = demangle(text);
  const { name, parameters } = splitParameters(demangled);
  if (demangled !== text) {
    // The name of a template's instance starts with the type that it returns.
    const path = splitName(name.replace(/^(?!.*\boperator\b)[^<(]* /, '').replace(/\[abi:\w+\]/g, ''));
    return { path, isAnchored: true, fits: ({ linkageName }) => linkageName === text };
  }
  const parts = splitName(name);
  const isAnchored = parts.length > 1 && parts[0] === '';
  return {
    path: isAnchored ? parts.slice(1) : parts,
    isAnchored,
    fits: ({ type }) =>
      parameters === undefined || (type?.kind === 'function' && isSameParameterList(parameterList(type), parameters)),
  };
}

/** Splits `f(int) const` into the name and the parameter list. The parentheses of `operator()` belong to the name. */
export function splitParameters(text: string): { name: string; parameters?: string } {
  const close = /\)[\s\w&]*$/.exec(text)?.index ?? -1;
  for (let at = close, depth = 0; at > 0; at--) {
    if (text[at] === ')') depth++;
    if (text[at] === '(') depth--;
    if (depth > 0) continue;
    const name = text.slice(0, at).trim();
    return /(\boperator|::)$/.test(name) ? { name: text } : { name, parameters: text.slice(at) };
  }
  return { name: text.trim() };
}

/** A `const` after the list may be left unwritten. */
export function isSameParameterList(actual: string, written: string): boolean {
  const [have, want] = [actual, written].map((list) => canonical(list).replace('(void)', '()'));
  return have === want || have === `${want}const`;
}
