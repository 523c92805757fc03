// The scope of a declaration in the source text. DWARF cannot give it, because it knows only the lines that produced
// code.
import { type Token, TokenWalker } from './tokens';

/** A range of token indexes, with both ends included. */
export interface TokenRange {
  readonly first: number;
  readonly last: number;
}

export interface Grammar {
  /** Whether a name is written as a declaration would be. It may miss one, as the second in `int a, b;`. */
  surelyDeclares(name: Token): boolean;
  /** Where the name is visible if it is being declared. Undefined if no declaration can stand there. */
  scopeOf(name: Token): TokenRange | undefined;
}

const CONTROL = ['for', 'if', 'while', 'switch', 'catch', 'constexpr'];
/** Words that are followed by an expression, or by the name of something that is no variable. */
const NOT_A_TYPE = new Set(
  `return else do case goto sizeof throw new delete co_return co_yield co_await and or not xor
   struct union enum class namespace typename using`.split(/\s+/),
);

export class CGrammar extends TokenWalker implements Grammar {
  surelyDeclares({ index, parent }: Token): boolean {
    if (!['=', ';', ',', ')', '[', ':', '{', '('].includes(this.textAt(index + 1))) return false;
    let at = index - 1;
    while (['*', '&'].includes(this.textAt(at))) at--;
    if (!this.tokens[at]?.isName || NOT_A_TYPE.has(this.textAt(at))) return false;
    if (at === index - 1) return true;
    // `a * b` is a product, unless it starts a statement or is a parameter.
    while (this.tokens[at]?.isName ? !['return', 'else'].includes(this.textAt(at)) : this.textAt(at) === '::') at--;
    if ([';', '{', '}'].includes(this.textAt(at))) return this.textAt(index + 1) !== ')';
    const isParameter =
      parent?.text === '(' && !this.isControl(parent) && this.textAt(this.endOf(parent.index) + 1) === '{';
    return isParameter && ['(', ','].includes(this.textAt(at));
  }

  scopeOf(name: Token): TokenRange | undefined {
    const before = this.textAt(name.index - 1);
    if (['.', '->', '::', '=', '(', ';', '{'].includes(before) && this.textAt(name.index - 2) !== '.') return undefined;
    let { parent } = name;
    // Brackets that are part of the declarator: `auto [key, value]`, `int (*compare)(int, int)`.
    if (parent?.text === '[' && ['auto', '&', '&&'].includes(this.textAt(parent.index - 1))) ({ parent } = parent);
    else if (parent?.index === name.index - 2 && parent.text === '(' && ['*', '&'].includes(before))
      ({ parent } = parent);
    if (!parent?.partner || parent.text === '[') return undefined;
    const close = parent.partner.index;
    if (parent.text === '{') return { first: name.index, last: close };
    if (this.isControl(parent)) return { first: name.index, last: this.endOfStatement(this.keywordOf(parent)) };
    return before === ',' ? undefined : { first: name.index, last: this.endOfBody(close + 1) };
  }

  private isControl(parenthesis: Token): boolean {
    return CONTROL.includes(this.textAt(parenthesis.index - 1));
  }

  private keywordOf({ index }: Token): number {
    return index - (this.textAt(index - 1) === 'constexpr' ? 2 : 1);
  }

  private endOfStatement(start: number): number {
    // A chain of `else if` can be thousands long, so it is followed in a loop.
    for (let at = start; ;) {
      const word = this.textAt(at);
      if (word === '{') return this.endOf(at);
      if (word === 'do') return this.forward(this.endOfStatement(at + 1) + 1, ';');
      if (!CONTROL.includes(word)) return this.forward(at, ';');
      const end = this.endOfStatement(this.endOf(this.forward(at, '(')) + 1);
      if (word !== 'if' || this.textAt(end + 1) !== 'else') return end;
      at = end + 2;
    }
  }

  /**
   * The index of the last token of the body that follows a parameter list. A constructor's initialisers may have braces
   * too.
   */
  private endOfBody(start: number): number {
    let end = this.endOf(this.forward(start, '{', ';'));
    const hasInitializers = this.textAt(this.forward(start, ':', '{', ';')) === ':';
    while (hasInitializers && [',', '{'].includes(this.textAt(end + 1))) end = this.endOf(this.forward(end + 1, '{'));
    return end;
  }
}

export class RustGrammar extends TokenWalker implements Grammar {
  surelyDeclares(name: Token): boolean {
    return /^[a-z_]/.test(name.text) && this.scopeOf(name) !== undefined;
  }

  scopeOf(name: Token): TokenRange | undefined {
    const [before, after] = [this.textAt(name.index - 1), this.textAt(name.index + 1)];
    if (['.', '::'].includes(before) || ['.', '::', '(', '!'].includes(after)) return undefined;
    if (after === ':' && name.parent?.text === '{' && !['let', 'mut', '|', ','].includes(before)) return undefined;
    // A pattern nests, so what introduces it may be some brackets further out.
    for (let part: Token | undefined = name; part; part = part.parent) {
      const extent = this.scopeOfPattern(part);
      if (extent) return extent;
      const start = this.back(part.index, ';', '=', '=>');
      if (start !== part.parent?.index) return undefined;
    }
    return undefined;
  }

  private scopeOfPattern({ index, parent }: Token): TokenRange | undefined {
    const start = this.back(index, 'let', 'for', 'in', 'if', 'fn', '|', '=', '=>', ';', '}');
    const word = this.textAt(start);
    const block = (from: number): TokenRange => {
      const first = this.forward(from, '{', ';');
      return { first, last: this.endOf(first) };
    };
    const afterPattern = (...ends: string[]): number => this.forward(this.endOf(index) + 1, ...ends);
    if (word === 'for') return block(afterPattern('in'));
    if (word === 'fn') return this.textAt(index) === '(' ? block(index) : undefined;
    if (word === 'let' && ['if', 'while', '&&'].includes(this.textAt(start - 1))) return block(afterPattern('='));
    if (word === 'let') return { first: afterPattern(';'), last: parent?.partner?.index ?? this.tokens.length };
    const opensClosure = word === '|' && ['(', ',', '=', 'move', '{', ';', '=>'].includes(this.textAt(start - 1));
    if (opensClosure) return this.expressionAfter(afterPattern('|'));
    const arrow = afterPattern('=>', ',', ';');
    if (word === 'if' || this.textAt(arrow) !== '=>') return undefined;
    // A name after an earlier arm's `=>`, with no comma between, is in that arm's value and not in a pattern.
    const isInValue = word === '=>' && this.back(index, ',', '=>') === start;
    return isInValue ? undefined : { first: index, last: this.expressionAfter(arrow).last };
  }

  private expressionAfter(first: number): TokenRange {
    return { first, last: this.textAt(first + 1) === '{' ? this.endOf(first + 1) : this.forward(first + 1, ',', ';') };
  }
}
