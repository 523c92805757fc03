// Types as a cast writes them: specifiers, then a declarator with no name.
import { builtinType, VOID } from '../symtab/builtin-types';
import { AliasType, arrayOf, FunctionType, PointerType, type Type } from '../symtab/type';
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

/** Undefined, with nothing read, if no type comes next. */
export function readType(context: TypeContext): Type | undefined {
  const { tokens } = context;
  const start = tokens.position;
  const before = qualifiers(tokens);
  const named = specifiers(context);
  if (named) return declarator(context)(qualifiers(tokens)(before(named)));
  tokens.position = start;
  return undefined;
}

function qualifiers(tokens: Tokens): Wrapper {
  const words: string[] = [];
  while (QUALIFIER.test(tokens.next.text)) words.push(tokens.take().text);
  return (type) => (words.includes('const') ? new AliasType('qualified', 'const', () => type) : type);
}

function specifiers(context: TypeContext): Type | undefined {
  const { tokens, lookupType } = context;
  const { kind, text, column } = tokens.next;
  const missing = (name: string): never => {
    throw new SyntaxProblem(`there is no type ${name}`, column);
  };
  const words: string[] = [];
  while (TYPE_WORD.test(tokens.next.text)) words.push(tokens.take().text);
  if (words.length) return builtinType(words.join(' ')) ?? missing(words.join(' '));
  if (/^(typeof|__typeof(__)?|decltype)$/.test(text) && tokens.accept(text)) return context.typeOfOperand();
  if (TAG.test(text) && tokens.ahead(1).kind === 'name') {
    const name = `${tokens.take().text} ${context.qualifiedName()}`;
    return lookupType(name) ?? missing(name);
  }
  if (kind !== 'name' && text !== '::') return undefined;
  const name = context.qualifiedName();
  // What cannot go on as a type is not looked up, since a failed search may index the program.
  const isStarred = /^(\*|&&?)$/.test(tokens.next.text) && /^([*&),>([]|>>|const)$/.test(tokens.ahead(1).text);
  const isBracketed = tokens.next.text === '(' && /^[*&]$/.test(tokens.ahead(1).text);
  const isSized = tokens.next.text === '[' && tokens.ahead(1).kind === 'number';
  if (!isStarred && !isBracketed && !isSized && !/^([),>]|>>|const|)$/.test(tokens.next.text)) return undefined;
  return lookupType(name) ?? (isStarred && /^[)>]$/.test(tokens.ahead(1).text) ? missing(name) : undefined);
}

/** Stars bind less tightly than brackets, unless they are in parentheses. */
function declarator(context: TypeContext): Wrapper {
  const { tokens } = context;
  const sigil = tokens.next.text;
  if (sigil === '*' || sigil === '&' || sigil === '&&') {
    tokens.take();
    const [qualify, rest] = [qualifiers(tokens), declarator(context)];
    return (type) => rest(qualify(new PointerType(() => type, sigil)));
  }
  const isGrouped =
    sigil === '(' && /^[*&]$/.test(tokens.ahead(1).text) && tokens.ahead(2).kind === 'operator' && tokens.accept('(');
  const inner: Wrapper = isGrouped ? declarator(context) : (type) => type;
  if (isGrouped) tokens.expect(')');
  const suffixes: Wrapper[] = [];
  while (tokens.next.text === '[' || (isGrouped && tokens.next.text === '('))
    suffixes.push(tokens.take().text === '[' ? dimension(tokens) : parameters(context));
  return (type) => inner(suffixes.reduceRight((target, wrap) => wrap(target), type));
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
    if (!isVariadic) types.push(readType(context) ?? tokens.fail('a type'));
  }
  tokens.expect(')');
  const signature = { parameters: types.filter((type) => type !== VOID), isVariadic, noParameters: '' };
  return (returned) =>
    new FunctionType(
      () => returned,
      () => signature,
    );
}
