// Just enough reading of C, C++ and Rust to know where the names are and which brackets they are in.

/** A name, a literal or a punctuator of a source text. */
export interface Token {
  readonly text: string;
  readonly isName: boolean;
  /** Its position in the list of tokens. */
  readonly index: number;
  /** From 1, as in the debug information. */
  readonly line: number;
  /** From 0, in UTF-16 code units, as in an editor. */
  readonly character: number;
  /** The opening bracket that it is inside. */
  readonly parent: Token | undefined;
  /** For a bracket, the other of the pair. */
  partner?: Token;
}

const COMMENT = String.raw`//.*|/\*[^]*?(?:\*/|$(?![^]))`;
const REST = String.raw`(?<name>[\p{L}_$][\p{L}\p{N}_$]*)|\d(?:\w|'\w|\.\d)*|->|::|=>|==|&&|\.\.|\S`;
const C_LITERAL = String.raw`(?:u8|[uUL])?(?:R"(?<fence>[^(\s]{0,16})\([^]*?\)\k<fence>"|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\.)+')`;
const RUST_LITERAL = String.raw`[bc]?r(?<fence>#*)"[^]*?"\k<fence>|[bc]?"(?:[^"\\]|\\[^])*"|b?'(?:[^'\\]|\\.[^']*)'|'\w+`;
const DIRECTIVE = String.raw`#[ \t]*(?<directive>\w*)(?:/\*[^]*?\*/|\\\r?\n|.)*`;

const C = new RegExp(`(?<comment>${COMMENT})|${DIRECTIVE}|${C_LITERAL}|${REST}`, 'gu');
const RUST = new RegExp(`(?<comment>${COMMENT})|${RUST_LITERAL}|${REST}`, 'gu');

/**
 * Splits a text into tokens, and pairs its brackets. Comments and directives are dropped. A name in a Rust format
 * string gets a token of its own.
 */
export function tokenize(text: string, isRust: boolean): Token[] {
  const tokens: Token[] = [];
  const conditionals: (Token | undefined)[] = [];
  let open: Token | undefined;
  let [line, lineStart, lineEnd] = [1, 0, text.indexOf('\n')];
  const add = (word: string, offset: number, isName: boolean): Token => {
    for (; lineEnd >= 0 && lineEnd < offset; line++)
      [lineStart, lineEnd] = [lineEnd + 1, text.indexOf('\n', lineEnd + 1)];
    tokens.push({ text: word, isName, index: tokens.length, line, character: offset - lineStart, parent: open });
    return tokens[tokens.length - 1];
  };

  for (const { 0: word, index: offset, groups } of text.matchAll(isRust ? RUST : C)) {
    const { comment, directive, name } = groups as Record<string, string | undefined>;
    if (comment !== undefined) continue;
    if (directive !== undefined) {
      // Both arms of a conditional may open the same brace, so each starts where the `#if` did.
      if (directive.startsWith('if')) conditionals.push(open);
      else if (directive.startsWith('el') && conditionals.length) open = conditionals.at(-1);
      else if (directive === 'endif') conditionals.pop();
    } else if (open && isCloser(word)) {
      const opener: Token = open;
      open = opener.parent;
      opener.partner = add(word, offset, false);
      opener.partner.partner = opener;
    } else {
      const token = add(word, offset, name !== undefined);
      if (isOpener(word)) open = token;
      const isFormat = isRust && word.startsWith('"') && open && tokens[open.index - 1]?.text === '!';
      for (const field of isFormat ? word.matchAll(/\{\{|\{([\p{L}_][\p{L}\p{N}_]*)[:}]/gu) : []) {
        if (field[1]) add(field[1], offset + field.index + 1, true);
      }
    }
  }
  return tokens;
}

function isOpener(text: string): boolean {
  return text === '(' || text === '[' || text === '{';
}

function isCloser(text: string): boolean {
  return text === ')' || text === ']' || text === '}';
}

/** Walks along one level of a list of tokens, taking a pair of brackets as one step. */
export class TokenWalker {
  constructor(readonly tokens: readonly Token[]) {}

  textAt(index: number): string {
    return (this.tokens[index] as Token | undefined)?.text ?? '';
  }

  /** The index of the last token of what starts at `index`: the token itself, or its closing bracket. */
  endOf(index: number): number {
    return isOpener(this.textAt(index)) ? (this.tokens[index].partner?.index ?? this.tokens.length) : index;
  }

  /** The first of `texts` from `index` on, or else the bracket that ends this level. */
  forward(index: number, ...texts: string[]): number {
    let at = index;
    while (at < this.tokens.length && !texts.includes(this.textAt(at)) && !isCloser(this.textAt(at)))
      at = this.endOf(at) + 1;
    return at;
  }

  /** The last of `texts` before `index`, or else the bracket that starts this level. */
  back(index: number, ...texts: string[]): number {
    let at = index - 1;
    while (at >= 0 && !texts.includes(this.textAt(at)) && !isOpener(this.textAt(at)))
      at = (this.tokens[at].partner?.index ?? at) - 1;
    return at;
  }
}
