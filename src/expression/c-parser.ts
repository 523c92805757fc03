// The grammar of C and C++ expressions.
import { builtinType, INT, UNSIGNED_LONG } from '../symtab/builtin-types';
import { pointerTo, type Type } from '../symtab/type';
import { BaseParser, type Tokens } from './base-parser';
import { readType, TYPE_WORD } from './c-type-syntax';
import type { Token } from './lexer';
import { type Literal, numberLiteral } from './literals';
import type { Dialect, Node, TypeLookup } from './syntax-tree';

// prettier-ignore
const LEVELS = [
  ['||'], ['&&'], ['|'], ['^'], ['&'], ['==', '!='], ['<', '>', '<=', '>='], ['<=>'], ['<<', '>>'], ['@'], ['+', '-'],
  ['*', '/', '%'], ['.*', '->*'],
];
const ONE: Node = { kind: 'literal', type: INT, content: 1n };

export class CParser extends BaseParser {
  constructor(
    tokens: Tokens,
    private readonly lookupType: TypeLookup,
    private readonly dialect: Dialect,
  ) {
    super(tokens, LEVELS, false);
  }

  type(): Type | undefined {
    const { tokens, lookupType } = this;
    const typeOfOperand = (): Type =>
      this.parenthesizedType() ?? this.dialect.typeOf?.(this.parenthesized()) ?? tokens.fail('a type');
    return this.nested(() =>
      readType({ tokens, lookupType, qualifiedName: () => this.qualifiedName(), typeOfOperand }),
    );
  }

  protected override expression(): Node {
    let left = this.assignment();
    while (this.tokens.accept(',')) left = { kind: 'binary', operator: ',', left, right: this.assignment() };
    return left;
  }

  protected override conditional(): Node {
    const test = this.binary(0);
    if (!this.tokens.accept('?')) return test;
    return this.nested(() => ({
      kind: 'conditional',
      test,
      then: this.closedBy(':', this.expression()),
      otherwise: this.assignment(),
    }));
  }

  protected operand(): Node {
    const { tokens } = this;
    const { text } = tokens.next;
    const inner = (): Node => this.nested(() => this.operand());
    if (/^[-+!~*&]$/.test(text)) return { kind: 'unary', operator: tokens.take().text, operand: inner() };
    if (text === '++' || text === '--')
      return { kind: 'assign', operator: tokens.take().text[0], left: inner(), right: ONE };
    if (/^(sizeof|alignof|_Alignof|__alignof__)$/.test(text))
      return {
        kind: tokens.take().text === 'sizeof' ? 'sizeof' : 'alignof',
        operand: this.parenthesizedType() ?? inner(),
      };
    if (tokens.accept('__extension__')) return inner();
    const type = this.parenthesizedType();
    return type ? { kind: 'cast', type, operand: inner() } : this.postfix();
  }

  protected override suffix(object: Node): Node | undefined {
    const { tokens } = this;
    if (tokens.next.text !== '++' && tokens.next.text !== '--') return super.suffix(object);
    return { kind: 'assign', operator: tokens.take().text[0], left: object, right: ONE, givesOld: true };
  }

  protected override primary(): Node {
    const { tokens } = this;
    const [{ text }, after] = [tokens.next, tokens.ahead(1).text];
    if (/^(static|dynamic|const|reinterpret)_cast$/.test(text) && after === '<') {
      tokens.position += 2;
      const type = this.closedBy('>', this.type() ?? tokens.fail('a type'));
      return { kind: 'cast', style: text, type, operand: this.parenthesized() };
    }
    if (TYPE_WORD.test(text) && after === '(')
      return { kind: 'cast', type: builtinType(tokens.take().text)!, operand: this.parenthesized() };
    return /^(__builtin_)?offsetof$/.test(text) && after === '(' ? this.offsetOf() : super.primary();
  }

  protected qualifiedName(): string {
    const { tokens, dialect } = this;
    let name = tokens.accept('::') ? '::' : '';
    for (;;) {
      name += this.unqualifiedName();
      if (tokens.next.text === '<' && dialect.language === 'c++') name += this.argumentsOf(name);
      if (!tokens.accept('::')) return name;
      name += '::';
    }
  }

  protected member(object: Node, isArrow: boolean): Node {
    const names = [this.unqualifiedName()];
    while (this.tokens.accept('::')) names.push(this.unqualifiedName());
    return { kind: 'member', object, name: names[names.length - 1], classes: names.slice(0, -1), isArrow };
  }

  protected number(token: Token): Literal {
    return numberLiteral(token);
  }

  private unqualifiedName(): string {
    const { tokens } = this;
    const name = tokens.identifier();
    if (name !== 'operator' || this.dialect.language !== 'c++' || tokens.next.kind !== 'operator') return name;
    const symbol = tokens.take().text;
    const closing = { '(': ')', '[': ']' }[symbol];
    return name + (closing ? this.closedBy(closing, symbol + closing) : symbol);
  }

  private argumentsOf(name: string): string {
    const start = this.tokens.position;
    const text = this.tokens.templateArguments();
    if (text !== undefined && !this.dialect.isVariable?.(name)) return text;
    this.tokens.position = start;
    return '';
  }

  private parenthesized(): Node {
    this.tokens.expect('(');
    return this.closedBy(')', this.expression());
  }

  /** Reads `(type)` if that is what comes next, and otherwise nothing. */
  private parenthesizedType(): Type | undefined {
    const { tokens } = this;
    const start = tokens.position;
    const type = tokens.accept('(') ? this.type() : undefined;
    if (type && tokens.accept(')')) return type;
    tokens.position = start;
    return undefined;
  }

  /** The address that the member would have in an object at address 0. */
  private offsetOf(): Node {
    const { tokens } = this;
    tokens.position += 2;
    const type = pointerTo(this.closedBy(',', this.type() ?? tokens.fail('a type')));
    const operand = this.withSuffixes(this.member({ kind: 'literal', type, content: 0n }, true));
    return this.closedBy(')', {
      kind: 'cast',
      type: UNSIGNED_LONG,
      operand: { kind: 'unary', operator: '&', operand },
    });
  }
}
