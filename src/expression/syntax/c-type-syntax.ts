// Parses a C or C++ type as it is written in a cast: specifiers, and then a declarator with no name.
import { builtinType, LONG_DOUBLE, VOID } from '../../symtab/types/builtin-types';
import { CONST, VOLATILE, withQualifiers } from '../../symtab/types/qualifiers';
import {
  arrayOf,
  FunctionType,
  MemberPointerType,
  PointerType,
  pointerTo,
  type Type,
  unaliased,
} from '../../symtab/types/type';
import type { Tokens } from './base-parser';
import { SyntaxProblem } from './lexer';
import { numberLiteral } from './literals';
import type { TypeLookup } from './syntax-tree';

export const TYPE_WORD = /^(void|bool|_Bool|char|short|int|long|signed|unsigned|float|double|__int128|_Float(16|128))$/;
const TAG = /^(struct|class|union|enum)$/;
const QUALIFIER = /^(const|volatile|restrict|__restrict)$/;

export interface TypeContext {
  readonly tokens: Tokens;
  readonly lookupType: TypeLookup;
  qualifiedName(): string;
  /** Reads what follows `typeof`. */
  typeOfOperand(): Type;
}

type Wrapper = (inner: Type) => Type;

/**
 * Reads a type. If none comes next, it gives undefined and consumes nothing. With `isParameter`, the declarator may
 * have a name.
 */
export function readType(context: TypeContext, isParameter = false): Type | undefined {
  const { tokens } = context;
  const start = tokens.mark();
  const before = qualifiers(tokens);
  const named = specifiers(context);
  const qualified = named && qualifiers(tokens)(before(named));
  if (qualified) return declarator(context, isParameter)(qualified);
  tokens.rewind(start);
  return undefined;
}

function qualifiers(tokens: Tokens): Wrapper {
  const words: string[] = [];
  while (QUALIFIER.test(tokens.next.text)) words.push(tokens.take().text);
  return (type) =>
    withQualifiers(type, (words.includes('const') ? CONST : 0) | (words.includes('volatile') ? VOLATILE : 0));
}

function specifiers(context: TypeContext): Type | undefined {
  const { tokens, lookupType } = context;
  const { kind, text, column } = tokens.next;
  const words: string[] = [];
  const between: Wrapper[] = [];
  for (; TYPE_WORD.test(tokens.next.text); between.push(qualifiers(tokens))) words.push(tokens.take().text);
  if (words.length) {
    const type = builtinType(words.join(' ')) ?? missing(words.join(' '), column);
    const own = type === LONG_DOUBLE ? lookupType(type.name) : undefined;
    return between.reduce((inner, qualify) => qualify(inner), own ?? type);
  }
  tokens.accept('typename');
  if (/^(typeof|__typeof(__)?|decltype)$/.test(text) && tokens.accept(text)) return context.typeOfOperand();
  if (TAG.test(text) && tokens.ahead(1).kind === 'name') {
    const name = `${tokens.take().text} ${context.qualifiedName()}`;
    return lookupType(name) ?? missing(name, column);
  }
  if (kind !== 'name' && text !== '::') return undefined;
  const name = context.qualifiedName();
  // The name is looked up only if the next tokens could continue a type, since a failed lookup may index the whole
  // program.
  const isStarred =
    /^(\*|&&?)$/.test(tokens.next.text) && /^([*&),>([]|>>|const|volatile|(__)?restrict|)$/.test(tokens.ahead(1).text);
  const isBracketed = tokens.next.text === '(' && /^[*&]$/.test(tokens.ahead(1).text);
  const isSized = tokens.next.text === '[' && tokens.ahead(1).kind === 'number';
  const isEnded = /^([),>]|>>|const|volatile|)$/.test(tokens.next.text);
  if (!isStarred && !isBracketed && !isSized && !isEnded && tokens.next.kind !== 'name' && !isMemberPointer(tokens, 1))
    return undefined;
  return lookupType(name) ?? (isStarred && /^[)>]$/.test(tokens.ahead(1).text) ? missing(name, column) : undefined);
}

function missing(name: string, column: number): never {
  throw new SyntaxProblem(`there is no type ${name}`, column);
}

/** Whether `Class::*` starts `from` tokens ahead. */
function isMemberPointer(tokens: Tokens, from: number): boolean {
  for (let at = from, depth = 0; ; at++) {
    const { kind, text } = tokens.ahead(at);
    if (depth === 0 && text === '::' && tokens.ahead(at + 1).text === '*') return at > from;
    if (text === '<' || text === '>' || text === '>>') depth += text === '<' ? 1 : -text.length;
    else if (kind === 'end' || (depth === 0 && kind !== 'name' && text !== '::')) return false;
    if (depth < 0) return false;
  }
}

/** Stars bind less tightly than brackets, unless they are in parentheses. */
function declarator(context: TypeContext, isParameter: boolean): Wrapper {
  const { tokens } = context;
  const sigil = tokens.next.text;
  if (sigil === '*' || sigil === '&' || sigil === '&&') {
    tokens.take();
    const [qualify, rest] = [qualifiers(tokens), declarator(context, isParameter)];
    return (type) => rest(qualify(pointerOrReference(type, sigil)));
  }
  if (isMemberPointer(tokens, 0)) {
    const { column } = tokens.next;
    const name = context.qualifiedName();
    const owner = context.lookupType(name) ?? missing(name, column);
    tokens.skip(2);
    const [qualify, rest] = [qualifiers(tokens), declarator(context, isParameter)];
    return (type) =>
      rest(
        qualify(
          new MemberPointerType(
            () => type,
            () => owner,
          ),
        ),
      );
  }
  const startsPointer =
    /^[*&]$/.test(tokens.ahead(1).text) &&
    (isParameter || tokens.ahead(2).kind === 'operator' || QUALIFIER.test(tokens.ahead(2).text));
  const isGrouped = sigil === '(' && (startsPointer || isMemberPointer(tokens, 1)) && tokens.accept('(');
  if (isParameter && !isGrouped && tokens.next.kind === 'name') tokens.take();
  const inner: Wrapper = isGrouped ? declarator(context, isParameter) : (type) => type;
  if (isGrouped) tokens.expect(')');
  const suffixes: Wrapper[] = [];
  while (tokens.next.text === '[' || (isGrouped && tokens.next.text === '('))
    suffixes.push(tokens.take().text === '[' ? dimension(tokens) : parameters(context));
  return (type) => inner(suffixes.reduceRight((target, wrap) => wrap(target), type));
}

/** A reference to a reference collapses, and is `&&` only if both are. */
function pointerOrReference(target: Type, sigil: PointerType['sigil']): Type {
  const inner = unaliased(target);
  if (inner.kind !== 'pointer' || !inner.isReference || sigil === '*') return new PointerType(() => target, sigil);
  return new PointerType(() => inner.target, inner.sigil === '&' ? '&' : sigil);
}

function dimension(tokens: Tokens): Wrapper {
  const length = tokens.next.kind === 'number' ? numberLiteral(tokens.next).content : undefined;
  if (typeof length === 'bigint') tokens.take();
  tokens.expect(']');
  return (element) => arrayOf(element, length === undefined ? undefined : Number(length));
}

function parameters(context: TypeContext): Wrapper {
  const { tokens } = context;
  const types: Type[] = [];
  let isVariadic = false;
  while (tokens.next.text !== ')' && !isVariadic && (types.length === 0 || tokens.accept(','))) {
    isVariadic = tokens.accept('...');
    if (!isVariadic) types.push(readType(context, true) ?? tokens.fail('a type'));
  }
  tokens.expect(')');
  const object = qualifiers(tokens)(VOID);
  tokens.accept('noexcept');
  const parameters = types
    .filter((type) => type !== VOID)
    .map((type) => (type.kind === 'array' ? pointerTo(type.target) : type));
  const signature = { parameters, isVariadic, noParameters: '', self: object === VOID ? undefined : pointerTo(object) };
  return (returned) =>
    new FunctionType(
      () => returned,
      () => signature,
    );
}
