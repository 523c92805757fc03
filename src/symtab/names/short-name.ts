// Making a function's name fit the call stack view.
import { abbreviate } from '../types/type-abbreviation';
import { splitParameters } from './written-name';

/** About twice what the view shows at its usual width. */
const LONGEST_NAME = 80;
/** While a name is too long, lists of template arguments above each of these lengths are left out in turn. */
const LONGEST_LISTS = [40, 20, 0];
const ANGLE_BRACKET = /\boperator\s*(?:<=>|<<=?|>>=?|<=?|>=?|->\*?)|->|[<>]/g;
/** As GCC, Clang and the demangler spell a lambda's class. */
const LAMBDA = /<lambda\((?:[^()]|\([^()]*\))*\)>|\(lambda at [^()]*\)|\(anonymous\)(?=::operator\(\))/g;

/** A C++ name without what the standard library fills in. One that is still long loses arguments, then parameters. */
export function shortCppName(full: string): string {
  if (!/[<[]|::__|\((anonymous\)|lambda at )/.test(full) && full.length <= LONGEST_NAME) return full;
  const plain = abbreviate(full.replace(LAMBDA, '{lambda}').replace(/\[abi:\w+\]/g, ''));
  let short = plain;
  for (const longest of LONGEST_LISTS) if (short.length > LONGEST_NAME) short = withShortLists(plain, longest);
  const { name, parameters } = splitParameters(short);
  return short.length > LONGEST_NAME && parameters && !parameters.startsWith('()') ? `${name}(…)` : short;
}

/** Puts `<…>` for each list of arguments that is longer than `longest`, once the lists within it have been shortened. */
export function withShortLists(name: string, longest: number): string {
  const open = [''];
  let at = 0;
  for (const { 0: token, index } of name.matchAll(ANGLE_BRACKET)) {
    const text = open.pop()! + name.slice(at, index);
    at = index + token.length;
    if (token === '<') open.push(text, '');
    else if (token === '>' && open.length) open.push(`${open.pop()}<${text.length > longest ? '…' : text}>`);
    else open.push(text + token);
  }
  return open.join('<') + name.slice(at);
}
