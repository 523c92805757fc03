// The grammar of Rust expressions.
import { RUST_TYPES, VOID } from '../../symtab/types/builtin-types';
import { arrayOf, PointerType, type Type } from '../../symtab/types/type';
import { limitsOf } from '../arithmetic';
import { BaseParser, type Tokens } from './base-parser';
import { spell, SyntaxProblem, type Token } from './lexer';
import { type Literal, rustNumberLiteral } from './literals';
import type { Node, TypeLookup } from './syntax-tree';

// prettier-ignore
const LEVELS = [
  ['||'], ['&&'], ['==', '!=', '<', '>', '<=', '>='], ['|'], ['^'], ['&'], ['<<', '>>'], ['@'], ['+', '-'], ['*', '/', '%'],
];

export class RustParser extends BaseParser {
  constructor(
    tokens: Tokens,
    private readonly lookupType: TypeLookup,
  ) {
    super(tokens, LEVELS, true);
  }

  protected operand(): Node {
    let operand = this.unary();
    while (this.tokens.accept('as')) operand = { kind: 'cast', type: this.type(), operand };
    return operand;
  }

  protected override primary(): Node {
    const { tokens } = this;
    if (tokens.accept('if')) return this.ifElse();
    if (tokens.next.text === '<') return this.qualifiedPath();
    if (tokens.accept('[')) return this.array();
    const start = tokens.mark();
    const path = tokens.next.kind === 'name' ? this.path(false) : '';
    const [, measure] = /^(?:(?:std::|core::)?mem::)?(size|align)_of$/.exec(path) ?? [];
    if (measure && tokens.accept('::')) {
      tokens.expect('<');
      const operand = this.closedBy('>', this.type());
      tokens.expect('(');
      return this.closedBy(')', { kind: measure === 'size' ? 'sizeof' : 'alignof', operand });
    }
    if (/^(sizeof|(?:(?:std::|core::)?mem::)?size_of_val)$/.test(path) && tokens.accept('(')) {
      const operand = this.closedBy(')', this.expression());
      return { kind: 'sizeof', operand: path === 'sizeof' ? operand : { kind: 'unary', operator: '*', operand } };
    }
    const [, integer, limit] = /^([iu](?:8|16|32|64|128|size))::(MIN|MAX)$/.exec(path) ?? [];
    if (integer) {
      const { least, most } = limitsOf(RUST_TYPES[integer]);
      return { kind: 'literal', type: RUST_TYPES[integer], content: limit === 'MAX' ? most : least };
    }
    tokens.rewind(start);
    return super.primary();
  }

  protected qualifiedName(): string {
    return this.path(true);
  }

  protected member(object: Node, isArrow: boolean): Node {
    const { tokens } = this;
    const name = tokens.next.kind === 'number' ? tokens.take().text : tokens.identifier();
    const turbofish = tokens.accept('::') ? (tokens.templateArguments() ?? tokens.fail('type arguments')) : '';
    return { kind: 'member', object, name: name + turbofish, classes: [], isArrow };
  }

  protected number(token: Token): Literal {
    return rustNumberLiteral(token);
  }

  /** Parses what follows an `if`. Each branch is one expression. */
  private ifElse(): Node {
    const { tokens } = this;
    const braced = (): Node => {
      tokens.expect('{');
      return this.closedBy('}', this.expression());
    };
    const [test, then] = [this.expression(), braced()];
    tokens.expect('else');
    return {
      kind: 'conditional',
      test,
      then,
      otherwise: tokens.accept('if') ? this.nested(() => this.ifElse()) : braced(),
    };
  }

  /** Parses what follows the `[` of an array. The evaluator works out the type of the elements. */
  private array(): Node {
    const { tokens } = this;
    const inputs = [this.expression()];
    while (tokens.accept(',') && tokens.next.text !== ']') inputs.push(this.expression());
    return this.closedBy(']', { kind: 'construct', type: arrayOf(VOID, inputs.length), inputs });
  }

  /** `<Square as Shape>::area`. */
  private qualifiedPath(): Node {
    const header = this.tokens.templateArguments() ?? this.tokens.fail('a value');
    if (this.tokens.next.text !== '::') this.tokens.fail('"::"');
    return { kind: 'name', name: header + this.path(true) };
  }

  private unary(): Node {
    const { tokens } = this;
    if (!/^([-!*&]|--|&&)$/.test(tokens.next.text)) return this.postfix();
    const operator = tokens.take().text;
    if (operator.startsWith('&')) tokens.accept('mut');
    const negative = operator === '-' && this.negativeInteger();
    if (negative) return negative;
    const operand = this.nested(() => this.unary());
    const applied = (inner: Node): Node => ({ kind: 'unary', operator: operator[0], operand: inner });
    return operator.length === 2 ? applied(applied(operand)) : applied(operand);
  }

  /**
   * Parses an integer that follows a minus sign as one negative literal. `-128i8` is valid, although `128i8` is not.
   */
  private negativeInteger(): Node | undefined {
    const { tokens } = this;
    if (tokens.next.kind !== 'number' || /^[.[(]$/.test(tokens.ahead(1).text)) return undefined;
    const { type, content } = rustNumberLiteral(tokens.next, true);
    if (typeof content !== 'bigint' || type.kind !== 'base' || !type.isSigned) return undefined;
    tokens.take();
    return { kind: 'literal', type, content: -content };
  }

  private path(takesArguments: boolean): string {
    const { tokens } = this;
    let name = (tokens.accept('::') ? '::' : '') + tokens.identifier();
    while ((takesArguments || tokens.ahead(1).text !== '<') && tokens.accept('::')) {
      name +=
        tokens.next.text === '<'
          ? (tokens.templateArguments() ?? tokens.fail('type arguments'))
          : `::${tokens.identifier()}`;
    }
    return name;
  }

  /**
   * Reads a tuple or a reference type, and looks it up in the debug information, since a reference may be a wide
   * pointer and only the compiler knows the layouts. Consumes nothing if it is not found.
   */
  private describedType(): Type | undefined {
    const { tokens } = this;
    const [start, taken] = [tokens.mark(), [] as Token[]];
    const continues = (depth: number): boolean => {
      const { kind, text } = tokens.next;
      const wantsMore = taken.length === 0 || /^(&|mut|dyn|::)$/.test(taken[taken.length - 1].text);
      return kind !== 'end' && (depth > 0 || wantsMore || text === '::' || text === '<');
    };
    for (let depth = 0; continues(depth);) {
      if (tokens.next.text === '<') {
        const { column } = tokens.next;
        taken.push({ kind: 'operator', text: tokens.templateArguments() ?? tokens.fail('type arguments'), column });
      } else {
        depth += Number(/^[([]$/.test(tokens.next.text)) - Number(/^[)\]]$/.test(tokens.next.text));
        taken.push(tokens.take());
      }
    }
    const type = this.lookupType(spell(taken));
    if (!type) tokens.rewind(start);
    return type;
  }

  private type(): Type {
    const { tokens } = this;
    const { text, column } = tokens.next;
    const described = text === '&' || text === '(' ? this.describedType() : undefined;
    if (described) return described;
    if (tokens.accept('*') || tokens.accept('&')) {
      const isMutable = tokens.accept('mut');
      const isConst = !isMutable && text === '*';
      if (isConst) tokens.expect('const');
      const sigil = text + (isMutable ? 'mut ' : '') + (isConst ? 'const ' : '');
      const target = this.nested(() => this.type());
      return new PointerType(() => target, '*', sigil + target.name);
    }
    if (tokens.accept('[')) {
      const element = this.nested(() => this.type());
      tokens.expect(';');
      const length = tokens.next.kind === 'number' ? this.number(tokens.take()).content : tokens.fail('a length');
      return this.closedBy(']', arrayOf(element, Math.trunc(Number(length)) || 0));
    }
    const path = this.path(true);
    if (Object.hasOwn(RUST_TYPES, path)) return RUST_TYPES[path];
    const name = path + (tokens.templateArguments() ?? '');
    const type = this.lookupType(name);
    if (!type) throw new SyntaxProblem(`there is no type ${name}`, column);
    return type;
  }
}
