// What the grammars of C and Rust share: moving through tokens, precedence climbing, and postfix operators.
import { spell, SyntaxProblem, type Token } from './lexer';
import { characterLiteral, type Literal, stringLiteral } from './literals';
import type { Node } from './syntax-tree';

const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const DEEPEST_NESTING = 200;

/** A place to backtrack to. It has the list too, because reading template arguments may split a `>>` in two. */
interface Mark {
  readonly tokens: readonly Token[];
  readonly position: number;
}

/** A cursor over a list of tokens. */
export class Tokens {
  private position = 0;

  constructor(private tokens: readonly Token[]) {}

  mark(): Mark {
    return { tokens: this.tokens, position: this.position };
  }

  rewind({ tokens, position }: Mark): void {
    this.tokens = tokens;
    this.position = position;
  }

  skip(count: number): void {
    this.position += count;
  }

  get next(): Token {
    return this.ahead(0);
  }

  ahead(count: number): Token {
    return this.tokens[Math.min(this.position + count, this.tokens.length - 1)];
  }

  take(): Token {
    return this.tokens[this.position++];
  }

  accept(text: string): boolean {
    if (this.next.text !== text) return false;
    this.position++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  /** A name, or any text in single quotes. */
  identifier(): string {
    if (this.next.kind === 'quoted') return this.take().text.slice(1, -1).replace(/\\(.)/gs, '$1');
    return this.next.kind === 'name' ? this.take().text.replace(/^r#(?=\D)/, '') : this.fail('a name');
  }

  /** Takes `<…>` and gives its text, if what comes next can be template arguments. A `>>` may close two lists. */
  templateArguments(): string | undefined {
    for (let count = 0, depth = 0, parentheses = 0; ; count++) {
      const { kind, text, column } = this.ahead(count);
      parentheses += Number(text === '(') - Number(text === ')');
      if (parentheses < 0 || kind === 'end' || (kind === 'operator' && !/^(::|>>|[-<>,;*&()[\]])$/.test(text)))
        return undefined;
      if (text === '>>' && depth === 1)
        this.tokens = this.tokens.toSpliced(
          this.position + count,
          1,
          { kind, text: '>', column },
          { kind, text: '>', column: column + 1 },
        );
      if (text === '<') depth++;
      else if (text.startsWith('>')) depth -= Math.min(text.length, depth);
      if (depth > 0) continue;
      if (count === 0) return undefined;
      this.position += count + 1;
      return spell(this.tokens.slice(this.position - count - 1, this.position));
    }
  }

  fail(expected: string): never {
    const { kind, text, column } = this.next;
    throw new SyntaxProblem(
      `expected ${expected}, but ${kind === 'end' ? 'the expression ends' : `found "${text}"`}`,
      column,
    );
  }
}

/** A recursive-descent parser, which each language extends with its own operands and names. */
export abstract class BaseParser {
  private depth = 0;

  /** `levels` are the binary operators, from the loosest to the tightest. */
  constructor(
    protected readonly tokens: Tokens,
    private readonly levels: readonly (readonly string[])[],
    private readonly isRust: boolean,
  ) {}

  whole(): Node {
    const node = this.expression();
    return this.tokens.next.kind === 'end' ? node : this.tokens.fail('an operator');
  }

  protected abstract operand(): Node;
  protected abstract qualifiedName(): string;
  protected abstract member(object: Node, isArrow: boolean): Node;
  protected abstract number(token: Token): Literal;

  protected expression(): Node {
    return this.assignment();
  }

  protected conditional(): Node {
    return this.binary(0);
  }

  protected assignment(): Node {
    const { tokens } = this;
    const left = this.conditional();
    if (tokens.next.kind !== 'operator' || !ASSIGNMENT.test(tokens.next.text)) return left;
    return {
      kind: 'assign',
      operator: tokens.take().text.slice(0, -1),
      left,
      right: this.nested(() => this.assignment()),
    };
  }

  protected binary(loosest: number): Node {
    const { tokens, levels } = this;
    let left = this.nested(() => this.operand());
    for (;;) {
      const level = levels.findIndex((operators) => operators.includes(tokens.next.text));
      if (level < loosest) return left;
      left = { kind: 'binary', operator: tokens.take().text, left, right: this.binary(level + 1) };
    }
  }

  protected nested<T>(parse: () => T): T {
    if (++this.depth > DEEPEST_NESTING)
      throw new SyntaxProblem('the expression is nested too deeply', this.tokens.next.column);
    const result = parse();
    this.depth--;
    return result;
  }

  /** Applies one postfix operator. Undefined if none comes next. */
  protected suffix(object: Node): Node | undefined {
    const { tokens } = this;
    if (tokens.next.text === '.' || tokens.next.text === '->') return this.member(object, tokens.take().text === '->');
    if (tokens.accept('[')) return this.closedBy(']', this.subscript(object));
    if (!tokens.accept('(')) return undefined;
    const inputs: Node[] = [];
    while (tokens.next.text !== ')' && (inputs.length === 0 || tokens.accept(','))) inputs.push(this.assignment());
    return this.closedBy(')', { kind: 'call', callee: object, inputs });
  }

  protected postfix(): Node {
    return this.withSuffixes(this.primary());
  }

  protected withSuffixes(start: Node): Node {
    let object = start;
    for (let longer; (longer = this.suffix(object));) object = longer;
    return object;
  }

  protected primary(): Node {
    const { tokens } = this;
    const token = tokens.next;
    if (token.kind === 'name' || token.text === '::') return { kind: 'name', name: this.qualifiedName() };
    if (tokens.accept('(')) return this.closedBy(')', this.expression());
    if (token.kind === 'operator' || token.kind === 'end') tokens.fail('a value');
    if (token.kind === 'register') return { kind: 'register', name: tokens.take().text.slice(1) };
    if (token.kind === 'number') return { kind: 'literal', ...this.number(tokens.take()) };
    if (token.kind === 'string') {
      const strings = [];
      while (tokens.next.kind === 'string') strings.push(tokens.take());
      return { kind: 'literal', ...stringLiteral(strings, this.isRust) };
    }
    const text = tokens.identifier();
    if (tokens.accept('::')) return { kind: 'name', file: text, name: this.qualifiedName() };
    const character = characterLiteral(token, this.isRust);
    return character ? { kind: 'literal', ...character } : { kind: 'name', name: text };
  }

  protected closedBy<T>(bracket: string, inner: T): T {
    this.tokens.expect(bracket);
    return inner;
  }

  private subscript(object: Node): Node {
    const { tokens } = this;
    const isRange = (): boolean => tokens.next.text === '..' || tokens.next.text === '..=';
    if (tokens.accept('#')) return { kind: 'position', object, index: this.expression() };
    const from = isRange() ? undefined : this.expression();
    if (from && !isRange()) return { kind: 'index', object, index: from };
    const isInclusive = tokens.take().text === '..=';
    return { kind: 'slice', object, from, to: tokens.next.text === ']' ? undefined : this.expression(), isInclusive };
  }
}
