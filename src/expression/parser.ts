// C expressions, by precedence climbing.
import { AliasType, pointerTo, PointerType, type Type } from '../symtab/type';
import { SyntaxProblem, type Token, tokenize } from './lexer';
import { characterLiteral, type Literal, numberLiteral, stringLiteral } from './literals';

export type Node =
  | ({ readonly kind: 'literal' } & Literal)
  | { readonly kind: 'name'; readonly name: string; readonly file?: string }
  | { readonly kind: 'register'; readonly name: string }
  | { readonly kind: 'member'; readonly object: Node; readonly name: string }
  | { readonly kind: 'index'; readonly object: Node; readonly index: Node }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
  /** `operator` is what comes before the `=`, if anything. */
  | { readonly kind: 'assign'; readonly operator: string; readonly left: Node; readonly right: Node }
  | { readonly kind: 'conditional'; readonly test: Node; readonly then: Node; readonly otherwise: Node }
  | { readonly kind: 'cast'; readonly type: Type; readonly operand: Node }
  | { readonly kind: 'sizeof'; readonly operand: Node | Type };

/** C cannot be parsed without knowing which names are types. */
export type TypeLookup = (name: string) => Type | undefined;

/** From the loosest to the tightest. */
const BINARY = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '>', '<=', '>='],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const TYPE_WORDS = /^(struct|class|union|enum|signed|unsigned|short|long|int|char|double|__int128)$/;
const MOST_TOKENS = 1000;

export function parse(source: string, lookupType: TypeLookup): Node {
  const tokens = tokenize(source);
  if (tokens.length > MOST_TOKENS) throw new SyntaxProblem('the expression is too long', tokens[MOST_TOKENS].column);
  return new Parser(tokens, lookupType).whole();
}

class Parser {
  private position = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly lookupType: TypeLookup,
  ) {}

  whole(): Node {
    const node = this.assignment();
    return this.next.kind === 'end' ? node : this.fail('an operator');
  }

  private assignment(): Node {
    const left = this.binary(0);
    if (this.accept('?')) {
      const then = this.assignment();
      this.expect(':');
      return { kind: 'conditional', test: left, then, otherwise: this.assignment() };
    }
    if (this.next.kind !== 'operator' || !ASSIGNMENT.test(this.next.text)) return left;
    return { kind: 'assign', operator: this.take().text.slice(0, -1), left, right: this.assignment() };
  }

  private binary(loosest: number): Node {
    let left = this.unary();
    for (let level; (level = BINARY.findIndex((operators) => operators.includes(this.next.text))) >= loosest;) {
      left = { kind: 'binary', operator: this.take().text, left, right: this.binary(level + 1) };
    }
    return left;
  }

  private unary(): Node {
    if (['-', '+', '!', '~', '*', '&'].includes(this.next.text))
      return { kind: 'unary', operator: this.take().text, operand: this.unary() };
    if (this.accept('sizeof')) return { kind: 'sizeof', operand: this.parenthesizedType() ?? this.unary() };
    const type = this.parenthesizedType();
    return type ? { kind: 'cast', type, operand: this.unary() } : this.postfix();
  }

  private postfix(): Node {
    for (let object = this.primary(); ;) {
      if (this.accept('.') || this.accept('->')) {
        object = { kind: 'member', object, name: this.identifier() };
      } else if (this.accept('[')) {
        object = { kind: 'index', object, index: this.assignment() };
        this.expect(']');
      } else {
        return object;
      }
    }
  }

  private primary(): Node {
    const token = this.next;
    if (token.kind === 'name' || token.text === '::') return { kind: 'name', name: this.qualifiedName() };
    if (this.accept('(')) {
      const inner = this.assignment();
      this.expect(')');
      return inner;
    }
    if (token.kind === 'operator' || token.kind === 'end') this.fail('a value');
    this.take();
    if (token.kind === 'register') return { kind: 'register', name: token.text.slice(1) };
    if (token.kind !== 'quoted')
      return { kind: 'literal', ...(token.kind === 'number' ? numberLiteral(token) : stringLiteral(token)) };
    const text = token.text.slice(1, -1);
    if (this.accept('::'))
      return {
        kind: 'name',
        file: text,
        name: this.next.kind === 'quoted' ? this.take().text.slice(1, -1) : this.qualifiedName(),
      };
    const character = characterLiteral(token);
    return character ? { kind: 'literal', ...character } : { kind: 'name', name: text };
  }

  private qualifiedName(): string {
    let name = this.accept('::') ? '::' : '';
    for (name += this.identifier(); this.accept('::');) name += `::${this.identifier()}`;
    return name;
  }

  /** Reads `(type)` if that is what comes next, and otherwise nothing. */
  private parenthesizedType(): Type | undefined {
    const start = this.position;
    const type = this.accept('(') ? this.type() : undefined;
    if (type && this.accept(')')) return type;
    this.position = start;
    return undefined;
  }

  private type(): Type | undefined {
    const isConst = this.accept('const');
    const words: string[] = [];
    while (TYPE_WORDS.test(this.next.text)) words.push(this.take().text);
    if (this.next.kind === 'name' && this.next.text !== 'const') words.push(this.qualifiedName());
    const named =
      words.length && [')', '*', '&', 'const'].includes(this.next.text) ? this.lookupType(words.join(' ')) : undefined;
    if (!named) return undefined;
    let type = this.accept('const') || isConst ? new AliasType('qualified', 'const', () => named) : named;
    for (; this.accept('*'); this.accept('const')) type = pointerTo(type);
    const target = type;
    return this.accept('&') ? new PointerType(() => target, '&') : type;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(): Token {
    return this.tokens[this.position++];
  }

  private accept(text: string): boolean {
    if (this.next.text !== text) return false;
    this.position++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  private identifier(): string {
    return this.next.kind === 'name' ? this.take().text : this.fail('a name');
  }

  private fail(expected: string): never {
    const { kind, text, column } = this.next;
    throw new SyntaxProblem(
      `expected ${expected}, but ${kind === 'end' ? 'the expression ends' : `found "${text}"`}`,
      column,
    );
  }
}
