// The suffixes that say how to show a result, such as `,x` and `,10`, as Visual Studio, cppdbg and CodeLLDB have them.
import { fail } from '../support/errors';
import { BYTE, VOID } from '../symtab/types/builtin-types';
import { pointerTo } from '../symtab/types/type';
import type { Style } from '../values/display/style';
import type { Value } from '../values/value';
import { unwrap, viewOf } from '../values/display/views';
import { operandOf, sliceOf, toIndex } from './access';

/** A watch or a console line, split into its expression and what its suffixes ask for. */
export interface Suffixed {
  /** What comes before the suffixes. */
  readonly expression: string;
  /** An expression for the number of elements to show. */
  readonly count?: string;
  /** @internal */
  readonly style?: Style;
  readonly isRaw?: boolean;
  /** An object is shown as its declared type, even if it is the base of a larger one. */
  readonly isExact?: boolean;
}

const text = (characterSize: number, isBare = false): Style => ({ notation: 'text', characterSize, isBare });

// prettier-ignore
const STYLES = new Map<string, Style>(Object.entries<Style>({
  x: { notation: 'hex' }, h: { notation: 'hex' },
  X: { notation: 'hex', isUpperCase: true }, H: { notation: 'hex', isUpperCase: true },
  xb: { notation: 'hex', isBare: true }, hb: { notation: 'hex', isBare: true },
  Xb: { notation: 'hex', isBare: true, isUpperCase: true }, Hb: { notation: 'hex', isBare: true, isUpperCase: true },
  b: { notation: 'binary' }, bb: { notation: 'binary', isBare: true },
  o: { notation: 'octal' },
  d: { notation: 'decimal' },
  c: { notation: 'character' }, cb: { notation: 'character', isBare: true },
  s: text(1), sb: text(1, true), s8: text(1), s8b: text(1, true),
  su: text(2), sub: text(2, true), s32: text(4), s32b: text(4, true),
  na: { hidesAddress: true },
}));

/**
 * Specifiers that natvis files use, and that have no effect here. Each asks for what is shown anyway, or for something
 * that only Windows has.
 */
const IGNORED = 'nr nvo en e g f hr hv wc wm bstr env handle'.split(' ');
const WORDS = [...STYLES.keys(), ...IGNORED, 'nd'].sort((a, b) => b.length - a.length);
const SPECIFIER = new RegExp(String.raw`\s*(\[.+\]|0x[\da-f]+|\d+|!|(?:view|expand)\(\w+\)|${WORDS.join('|')})`, 'gys');

/** Takes the suffixes off the end of a line. A comma within brackets or quotes is the language's own. */
export function splitSuffixes(line: string, dialect: 'watch' | 'natvis' = 'watch'): Suffixed {
  let result: Suffixed = { expression: line };
  for (const comma of outerCommas(line).reverse()) {
    const specifiers = specifiersIn(result.expression.slice(comma + 1).trim(), dialect);
    if (!specifiers) break;
    result = specifiers.reduce(withSpecifier, { ...result, expression: line.slice(0, comma) });
  }
  return result;
}

function outerCommas(line: string): number[] {
  let depth = 0;
  return [...line.matchAll(/"(?:[^"\\]|\\.)*"|(?<!\d)'(?:[^'\\]|\\.)+'|[()[\]{},]/gs)].flatMap(({ 0: mark, index }) => {
    depth += Number('([{'.includes(mark)) - Number(')]}'.includes(mark));
    return mark === ',' && depth === 0 ? [index] : [];
  });
}

/**
 * Splits the text after a comma into specifiers. Undefined if any of it is something else. In a watch, a name such as
 * `dx` is a variable, and not `d` followed by `x`.
 */
function specifiersIn(written: string, dialect: 'watch' | 'natvis'): string[] | undefined {
  const matches = [...written.matchAll(SPECIFIER)];
  const specifiers = matches.map(([, specifier]) => specifier);
  if (!written || matches.map(([all]) => all).join('') !== written) return undefined;
  if (dialect === 'natvis') return specifiers;
  const isName = /^[a-z]\w*$/i.test(written) && specifiers.length > 1;
  return isName || specifiers.some((word) => IGNORED.includes(word) || word.startsWith('expand'))
    ? undefined
    : specifiers;
}

function withSpecifier(line: Suffixed, specifier: string): Suffixed {
  if (specifier === '!') return { ...line, isRaw: true };
  if (specifier === 'nd') return { ...line, isExact: true };
  if (/^[[\d]/.test(specifier)) return { ...line, count: specifier.replace(/^\[(.*)\]$/s, '$1') };
  const view = /^view\((\w+)\)$/.exec(specifier)?.[1];
  const style = view === undefined ? STYLES.get(specifier) : { view };
  return style ? { ...line, style: { ...line.style, ...style } } : line;
}

/**
 * Gives the value to show for a line. `value` is the result of the line's expression, and `count` the result of its
 * count.
 */
export function applySuffixes(value: Value, line: Suffixed, count?: Value): Value {
  const { style, isRaw, isExact } = line;
  let own = value;
  if (isExact) own = (value.type.resolved.kind === 'pointer' && !count ? value.dereference() : value).exact;
  if (isRaw) own = own.referent().raw;
  const counted = count ? firstElements(own, toIndex(count)) : own;
  if (!style) return counted;
  return (style.notation === 'text' ? asPointerIfAddress(counted) : counted).shownWith({ style });
}

/** For `,s`, an integer as wide as an address, such as a register, is taken as a pointer to the text. */
function asPointerIfAddress(value: Value): Value {
  const type = value.type.resolved;
  return type.kind === 'base' && type.isInteger && type.size === 8 ? value.part(pointerTo(VOID), 0) : value;
}

function firstElements(wrapped: Value, count: number): Value {
  if (count < 0 || !Number.isSafeInteger(count)) fail(`An array cannot have ${count} elements.`);
  const value = unwrap(wrapped);
  const type = value.type.resolved;
  if (type.kind === 'pointer' && !type.isTransparent)
    return (type.target.resolved === VOID ? value.part(pointerTo(BYTE), 0) : value).asArray(count);
  const container = operandOf(value);
  const view = viewOf(container);
  if (view?.content) return view.content.pointer().asArray(count);
  if (view?.elements || view?.characters || container.type.resolved.kind === 'array')
    return sliceOf(container, 0n, BigInt(count));
  return fail(
    `A number after a comma asks for that many elements, and a value of type ${value.type.shortName} has none. ` +
      'For the comma operator, use parentheses.',
  );
}
