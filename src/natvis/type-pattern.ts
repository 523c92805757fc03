// Matching the names of types against patterns such as `app::Table<int, *>::Row`.
import { canonical } from '../symtab/names/names';
import { type Type, unaliased } from '../symtab/types/type';

/** What a wildcard stood for, which an entry calls `$T1`, `$T2` and so on. */
export interface Capture {
  readonly text: string;
  /** Set if the template argument is a type that the debug information lists. */
  readonly type?: Type;
}

/** A name as text between lists of template arguments. There is one more text than there are lists. */
interface Name {
  readonly texts: readonly string[];
  readonly lists: readonly (readonly string[])[];
}

/** The parts of a name that compilers and authors may write or leave out, and that matching therefore ignores. */
const OPTIONAL = /\b(struct|class|union|enum) |[(`]anonymous[ -]namespace[)']::|\b__(cxx11|ndk1|\d+)::|^\s*::/g;

/** The last identifier of a name, by which the patterns that may match it are found. */
export function identifierOf(name: string): string {
  return /[\p{L}\w$]*(?=\W*$)/u.exec(takeApart(name).texts.join(''))![0];
}

/** A higher score is a better pattern: it spells out more template arguments, or failing that has more wildcards. */
export function specificityOf(pattern: string): number {
  const all = takeApart(pattern).lists.flat();
  return all.reduce((sum, argument) => sum + (argument === '*' ? 1 : 1000 + specificityOf(argument)), 0);
}

/**
 * Matches a type's name, and gives what each wildcard stood for. Undefined if it does not match. A `*` at the end of a
 * list also takes the arguments that are left.
 */
export function match(pattern: string, name: string, type?: Type): Capture[] | undefined {
  const [wanted, actual] = [takeApart(pattern), takeApart(name)];
  if (wanted.texts.length !== actual.texts.length) return undefined;
  if (wanted.texts.some((text, at) => normalized(text) !== normalized(actual.texts[at]))) return undefined;
  const captures: Capture[] = [];
  for (const [index, patterns] of wanted.lists.entries()) {
    const list = actual.lists[index];
    const isOpen = patterns.at(-1) === '*';
    if (isOpen ? list.length < patterns.length : list.length !== patterns.length) return undefined;
    const isOwnList = index === actual.lists.length - 1 && !actual.texts[index + 1].trim();
    const types = isOwnList ? argumentTypes(type, list.length) : [];
    for (const [at, text] of list.entries()) {
      const inner = patterns.at(at) ?? '*';
      const found = inner === '*' ? [{ text, type: types[at] }] : match(inner, text, types[at]);
      if (!found) return undefined;
      captures.push(...found);
    }
  }
  return captures;
}

/**
 * The types of the template arguments. Empty if the compiler has left some out, since the positions of the rest are
 * then not known.
 */
function argumentTypes(declared: Type | undefined, count: number): (Type | undefined)[] {
  const type = declared && unaliased(declared);
  const all = type?.kind === 'struct' ? type.templateArguments : [];
  return all.length === count ? all.map((argument) => (typeof argument === 'bigint' ? undefined : argument)) : [];
}

function takeApart(written: string): Name {
  // The files of Rust crates have the names that rustc gives to arrays and enums on Windows.
  const name = written.replace(/^\[(.+); (\d+)\]$/s, 'array$$<$1, $2>').replace(/^enum2?\$<(.+?)\s*>$/s, '$1');
  const [texts, lists]: [string[], string[][]] = [[], []];
  let [start, depth, isInList] = [0, 0, false];
  for (const { 0: mark, index } of name.matchAll(/'(?:[^'\\]|\\[^']+)'|->|[<>()[\],]/g)) {
    const before = depth;
    depth += Number('<(['.includes(mark)) - Number('>)]'.includes(mark));
    const opens = mark === '<' && before === 0;
    const endsArgument = isInList && before === 1 && /^[,>]$/.test(mark);
    if (!opens && !endsArgument) continue;
    const piece = name.slice(start, index);
    start = index + 1;
    if (opens) texts.push(piece);
    if (opens) lists.push([]);
    else lists[lists.length - 1].push(piece.trim());
    isInList = mark !== '>';
  }
  return { texts: [...texts, name.slice(start)], lists };
}

/**
 * Gives a piece of a name one canonical spelling. Constants become signed numbers, which is how Visual C++ writes them
 * all.
 */
function normalized(text: string): string {
  const plain = canonical(text.replace(OPTIONAL, '').replace(/\b__int64\b/g, 'long'));
  const digits = /^(?:\(.+\))?(-?\d+)$/.exec(plain)?.[1];
  if (digits !== undefined) return String(BigInt.asIntN(64, BigInt(digits)));
  return plain.replace(/^true$/, '1').replace(/^false$/, '0');
}
