// Rust source as token trees: words and marks, where a pair of brackets holds what is between them.

export interface Tree {
  /** For a pair of brackets, the opening one. */
  readonly text: string;
  readonly line: number;
  /** Offsets in the source. */
  readonly start: number;
  end: number;
  endLine: number;
  readonly inner: Tree[];
}

const LITERAL = String.raw`[bc]?r(#*)"[^]*?"\1|[bc]?"(?:[^"\\]|\\[^])*"|b?'(?:[^'\\]|\\.[^']*)'`;
const TOKEN = new RegExp(String.raw`//.*|/\*|${LITERAL}|(?:r#|')?[\p{L}\p{N}_]+|::|->|=>|\S`, 'gu');
/** Deeper brackets are not looked into. */
const DEEPEST_NESTING = 200;

export function tokenTrees(source: string): Tree[] {
  const top: Tree[] = [];
  const open: Tree[] = [];
  let [line, counted] = [1, 0];
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(source));) {
    const { 0: text, index: start } = match;
    for (; counted < start; counted++) if (source[counted] === '\n') line++;
    const end = start + text.length;
    if (text === '/*') TOKEN.lastIndex = endOfComment(source, start);
    else if (/^[)\]}]$/.test(text)) Object.assign(open.pop() ?? {}, { end, endLine: line });
    else if (!text.startsWith('//')) {
      const tree = { text: text.replace(/^r#(?=\w)/, ''), line, start, end, endLine: line, inner: [] };
      if (open.length < DEEPEST_NESTING) (open.at(-1)?.inner ?? top).push(tree);
      if (/^[([{]$/.test(text)) open.push(tree);
    }
  }
  return top;
}

/** Comments nest. */
function endOfComment(source: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(source));) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return source.length;
}
