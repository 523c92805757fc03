// The grammar of C and C++ expressions.
import { builtinType, INT, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import { withoutTypedefs } from '../../symtab/types/qualifiers';
import { pointerTo, type Type } from '../../symtab/types/type';
import { BaseParser, type Tokens } from './base-parser';
import { readType, TYPE_WORD } from './c-type-syntax';
import { spell, type Token } from './lexer';
import { type Literal, numberLiteral } from './literals';
import type { Dialect, Node, TypeLookup } from './syntax-tree';

// prettier-ignore
const LEVELS = [
  ['||'], ['&&'], ['|'], ['^'], ['&'], ['==', '!='], ['<', '>', '<=', '>='], ['<=>'], ['<<', '>>'], ['@'], ['+', '-'],
  ['*', '/', '%'], ['.*', '->*'],
];
const ONE: Node = { kind: 'literal', type: INT, content: 1n };

/**
 * Parses C and C++. It asks `lookupType` about names, since only that tells a cast from an expression in parentheses.
 */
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
      return { kind: 'assign', operator: tokens.take().text[0], left: inner(), right: ONE, step: 'prefix' };
    if (/^(sizeof|alignof|_Alignof|__alignof__)$/.test(text))
      return {
        kind: tokens.take().text === 'sizeof' ? 'sizeof' : 'alignof',
        operand: this.parenthesizedType() ?? inner(),
      };
    if (tokens.accept('__extension__')) return inner();
    const type = this.parenthesizedType();
    if (!type) return this.postfix();
    return tokens.next.text === '{' ? this.withSuffixes(this.braced(type)) : { kind: 'cast', type, operand: inner() };
  }

  protected override suffix(object: Node): Node | undefined {
    const { tokens } = this;
    if (tokens.next.text !== '++' && tokens.next.text !== '--') return super.suffix(object);
    return { kind: 'assign', operator: tokens.take().text[0], left: object, right: ONE, step: 'postfix' };
  }

  protected override primary(): Node {
    const { tokens } = this;
    const [{ text }, after] = [tokens.next, tokens.ahead(1).text];
    if (/^(static|dynamic|const|reinterpret)_cast$/.test(text) && after === '<') {
      tokens.skip(2);
      const type = this.closedBy('>', this.type() ?? tokens.fail('a type'));
      return { kind: 'cast', style: text, type, operand: this.parenthesized() };
    }
    if (TYPE_WORD.test(text) && after === '(')
      return { kind: 'cast', type: builtinType(tokens.take().text)!, operand: this.parenthesized() };
    if (/^(__builtin_)?offsetof$/.test(text) && after === '(') return this.offsetOf();
    if (text === 'typeid' && after === '(' && this.dialect.language === 'c++' && tokens.accept(text))
      return { kind: 'typeid', operand: this.parenthesizedType() ?? this.parenthesized() };
    if (text === '{') return this.braced();
    const node = super.primary();
    const type = node.kind === 'name' && tokens.next.text === '{' ? this.lookupType(node.name) : undefined;
    return type ? this.braced(type) : node;
  }

  protected qualifiedName(): string {
    const { tokens, dialect } = this;
    let name = tokens.accept('::') ? '::' : '';
    for (;;) {
      name += this.unqualifiedName();
      if (tokens.next.text === '<' && dialect.language === 'c++') name += this.argumentsOf(name);
      name += this.parametersBeforeScope();
      // `Class::*` starts the type of a pointer to a member.
      if (tokens.ahead(1).text === '*' || !tokens.accept('::')) return name;
      tokens.accept('template');
      name += '::';
    }
  }

  protected member(object: Node, isArrow: boolean): Node {
    const names = [this.memberName()];
    while (this.tokens.accept('::')) names.push(this.memberName());
    return { kind: 'member', object, name: names[names.length - 1], classes: names.slice(0, -1), isArrow };
  }

  protected number(token: Token): Literal {
    return numberLiteral(token);
  }

  private unqualifiedName(): string {
    const { tokens } = this;
    const name = tokens.identifier();
    if (name !== 'operator' || this.dialect.language !== 'c++') return name;
    if (tokens.next.kind !== 'operator')
      return `operator ${withoutTypedefs(this.type() ?? tokens.fail('a type')).name}`;
    const symbol = tokens.take().text;
    const closing = { '(': ')', '[': ']' }[symbol];
    return name + (closing ? this.closedBy(closing, symbol + closing) : symbol);
  }

  /** A `<` after a member starts template arguments only if a call or a `::` follows them. */
  private memberName(): string {
    const { tokens, dialect } = this;
    if (dialect.language !== 'c++') return this.unqualifiedName();
    tokens.accept('template');
    const [name, start] = [this.unqualifiedName(), tokens.mark()];
    const list = tokens.next.text === '<' ? tokens.templateArguments() : undefined;
    if (list !== undefined && (tokens.next.text === '(' || tokens.next.text === '::')) return name + list;
    tokens.rewind(start);
    return name;
  }

  /** Reads the `(double)` of `addSale(double)::total`. Gives an empty string if no such parameter list comes next. */
  private parametersBeforeScope(): string {
    const { tokens } = this;
    if (tokens.next.text !== '(') return '';
    let count = 1;
    for (let depth = 1; depth > 0 && tokens.ahead(count).kind !== 'end'; count++)
      depth += Number(tokens.ahead(count).text === '(') - Number(tokens.ahead(count).text === ')');
    if (tokens.ahead(count).text === 'const') count++;
    return tokens.ahead(count).text === '::' ? spell(Array.from({ length: count }, () => tokens.take())) : '';
  }

  private braced(type?: Type): Node {
    const { tokens } = this;
    const inputs: Node[] = [];
    tokens.expect('{');
    while (tokens.next.text !== '}' && (inputs.length === 0 || tokens.accept(','))) inputs.push(this.assignment());
    return this.closedBy('}', { kind: 'construct', type, inputs });
  }

  private argumentsOf(name: string): string {
    const start = this.tokens.mark();
    const text = this.tokens.templateArguments();
    if (text !== undefined && !this.dialect.isVariable?.(name)) return text;
    this.tokens.rewind(start);
    return '';
  }

  private parenthesized(): Node {
    this.tokens.expect('(');
    return this.closedBy(')', this.expression());
  }

  /** Reads `(type)` if that is what comes next, and otherwise nothing. */
  private parenthesizedType(): Type | undefined {
    const { tokens } = this;
    const start = tokens.mark();
    const type = tokens.accept('(') ? this.type() : undefined;
    if (type && tokens.accept(')')) return type;
    tokens.rewind(start);
    return undefined;
  }

  /** Parses `offsetof(Type, member)` as the address that the member would have in an object at address 0. */
  private offsetOf(): Node {
    const { tokens } = this;
    tokens.skip(2);
    const type = pointerTo(this.closedBy(',', this.type() ?? tokens.fail('a type')));
    const operand = this.withSuffixes(this.member({ kind: 'literal', type, content: 0n }, true));
    return this.closedBy(')', {
      kind: 'cast',
      type: UNSIGNED_LONG,
      operand: { kind: 'unary', operator: '&', operand },
    });
  }
}
