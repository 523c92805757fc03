// Inline values and debug hovers, in which a name means the variable of the block where it is written.
import {
  type Frame,
  FrameNames,
  ignore,
  isEdited,
  SourceFile,
  type Symtab,
  symtabsOfFile,
  type Token,
  whenReady,
} from '../../src/index';
import type { Context } from '../dap/context';
import type { ArgumentsOf, BodyOf, TextRange } from '../protocol';

/** Lines further above the current one than this get no inline values. */
const MOST_LINES = 150;
const LONGEST_VALUE = 60;

type InlineValue = BodyOf<'scopewalk/inlineValues'>['values'][number];

interface View {
  readonly frame: Frame;
  readonly source: SourceFile;
  readonly names: FrameNames;
}

/** Stepping asks about the same text again and again, so the last one is kept. */
class Documents {
  private last?: {
    readonly symtab: Symtab;
    readonly text: string;
    readonly source: SourceFile;
    readonly isEdited: boolean;
  };

  constructor(private readonly context: Context) {}

  /** The file as the frame's own unit knows it, or else as the first unit that uses it does. */
  view({ frameId, path, text }: ArgumentsOf<'scopewalk/inlineValues'>): View | undefined {
    const frame = this.context.frames.get(frameId);
    const own = frame.block?.compunit.symtabs.find((candidate) => candidate.fullname() === path);
    const symtab = own ?? symtabsOfFile(this.context.session.program, path).at(0);
    if (!symtab) return undefined;
    if (this.last?.symtab !== symtab || this.last.text !== text) {
      this.last = { symtab, text, source: new SourceFile(text, symtab), isEdited: isEdited(symtab, text) };
      this.last.source.add(symtab);
    }
    const { source } = this.last;
    return { frame, source, names: new FrameNames(frame, source, this.last.isEdited) };
  }
}

export async function inlineValues(
  args: ArgumentsOf<'scopewalk/inlineValues'>,
  context: Context,
): Promise<BodyOf<'scopewalk/inlineValues'>> {
  const view = context.state(Documents).view(args);
  const line = view?.frame.findSal().line;
  if (!view?.names.isInStep || !line) return { values: [] };
  const { frame, source, names } = view;
  const texts = new Map<string, string | undefined>();
  const values = new Map<string, InlineValue>();
  for (const token of source.between(Math.max(frame.function?.line ?? line, line - MOST_LINES), line)) {
    const expression = isWorthShowing(token, view) ? names.expressionFor(token) : undefined;
    if (expression === undefined) continue;
    if (!texts.has(expression)) texts.set(expression, await textOf(expression, frame, context));
    const value = texts.get(expression);
    // A line shows each variable once.
    const key = `${token.line} ${expression}`;
    if (value !== undefined && !values.has(key))
      values.set(key, { range: rangeOf(token, token), name: token.text, value });
  }
  return { values: [...values.values()] };
}

export function expressionAt(
  args: ArgumentsOf<'scopewalk/expressionAt'>,
  context: Context,
): BodyOf<'scopewalk/expressionAt'> {
  const view = context.state(Documents).view(args);
  const name = view?.source.nameAt(args.line, args.character);
  const found = name && view?.names.pathTo(name);
  return { found: found && name && { expression: found.expression, range: rangeOf(found.first, name) } };
}

/** Leaves out `this` and the variables of libraries, such as `std::cout` and `stderr`, unless the frame is a library's. */
function isWorthShowing(token: Token, { frame, source }: View): boolean {
  if (!token.isName || token.text === 'this') return false;
  const meaning = source.meaningOf(token);
  if (meaning?.kind !== 'non-local' || frame.findSal().symtab?.isLibraryCode) return true;
  return !meaning.symbol.symtab.isLibraryCode;
}

async function textOf(expression: string, frame: Frame, context: Context): Promise<string | undefined> {
  const evaluation = whenReady(() => context.session.evaluate(expression, { frame, sideEffects: false }));
  const value = await Promise.resolve(evaluation).catch(ignore);
  // A value whose type has no definition in the debug information has nothing to show.
  if (value?.type.size === undefined) return undefined;
  const text = await whenReady(() => value.format({ hex: context.client.prefersHex }));
  return text.length > LONGEST_VALUE ? `${[...text].slice(0, LONGEST_VALUE).join('')}…` : text;
}

function rangeOf(first: Token, last: Token): TextRange {
  return {
    line: first.line,
    character: first.character,
    endLine: last.line,
    endCharacter: last.character + last.text.length,
  };
}
