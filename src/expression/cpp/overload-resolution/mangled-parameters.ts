// Finds which template parameters each parameter of a function template mentions. DWARF describes only the instance, in
// which `f(T, int)` and `f(T, T)` look alike if `T` is `int`. The linkage name still has the template's own signature
// (Itanium C++ ABI §5.1.5.8).
import { demangle } from '../../../symtab/names/demangle';
import { splitArguments } from '../../../symtab/names/names';
import { splitParameters } from '../../../symtab/names/written-name';

/**
 * One token of a mangled name. The first alternatives match digits that are not the length of an identifier: those of
 * template parameters, substitutions, literals, array bounds and constructors.
 */
const TOKEN = /AT\d*__|T\d*_|S[\dA-Z]*_|L[a-z]n?\d+E|(?:A|Dv|fp|Ut)\d*_|[CD]\d|(\d+)|./y;
/**
 * Each template parameter is marked with a number from here on. Marks are numbers because one may be an array's bound.
 */
const FIRST_MARK = 77_700_000;

/** For each parameter, the positions of the template parameters in it. Undefined if the name does not tell. */
export function templateParametersByParameter(linkageName: string): number[][] | undefined {
  const marked = withMarks(linkageName);
  const demangled = demangle(marked);
  const list = demangled === marked ? undefined : splitParameters(demangled).parameters;
  return list === undefined
    ? undefined
    : splitArguments(list.slice(1, list.lastIndexOf(')'))).map((parameter) =>
        [...parameter.matchAll(/777\d{5}/g)].map(([mark]) => Number(mark) - FIRST_MARK),
      );
}

/**
 * Replaces each template parameter in a mangled name with a class name that holds its mark, for the demangler to print.
 * Either counts as one substitution, so the other substitutions keep their numbers.
 */
function withMarks(name: string): string {
  let marked = '';
  for (let at = 0; at < name.length;) {
    TOKEN.lastIndex = at;
    const [token, length = 0] = TOKEN.exec(name) ?? [name.slice(at)];
    const [, isBound, digits] = /^(A?)T(\d*)_/.exec(token) ?? [];
    const mark = FIRST_MARK + (digits ? Number(digits) + 1 : 0);
    const end = at + token.length + Number(length);
    if (digits === undefined) marked += name.slice(at, end);
    else marked += isBound ? `A${mark}_` : `9T${mark}`;
    at = end;
  }
  return marked;
}
