// The value of an expression at each kept stop. Its names are resolved once, in the frame that the user asks in, so that
// a variable of the same name in another block or another call never stands in for the one that is meant.
import { evaluateTree, parseIn } from '../../expression/evaluate';
import { languageOf } from '../../expression/names';
import { applySuffixes, splitSuffixes } from '../../expression/suffixes';
import type { Node } from '../../expression/syntax/syntax-tree';
import type { Frame } from '../../frames/frame';
import type { Thread } from '../../frames/thread';
import { localsOf } from '../../frames/visibility';
import { attempt, fail } from '../../support/errors';
import type { Program } from '../../symtab/program';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Origin } from '../../values/origin';
import type { Value } from '../../values/value';
import { readSymbol } from '../../values/variables/read-variable';
import type { KeptStop } from './kept-stop';
import type { Timeline } from './timeline';

/** What an expression was at one stop. */
export interface PastValue {
  readonly stop: KeptStop;
  /** The value as it is shown. Undefined if there was none, and then `absent` says why. */
  readonly text?: string;
  readonly absent?: string;
  /** Whether it differs from the nearest earlier value. */
  readonly hasChanged: boolean;
}

/** The text of a large value leaves some of it out, so values of up to this size are compared by their bytes too. */
const LARGEST_COMPARED = 1 << 20;
/** How far up a stack to look for a frame in the expression's own unit. */
const MOST_FRAMES = 64;

/** What `Session.valueHistory` gives. @internal */
export function valueHistory(timeline: Timeline, written: string, frame: Frame, hex?: boolean): PastValue[] {
  const line = splitSuffixes(written);
  const expression = new PinnedExpression(line.expression, frame);
  const count = line.count === undefined ? undefined : new PinnedExpression(line.count, frame);
  const read = ({ stop }: KeptStop): { text: string; bytes?: Buffer } => {
    const value = applySuffixes(expression.valueAt(stop.thread), line, count?.valueAt(stop.thread));
    const isSmall = (value.type.size ?? Infinity) <= LARGEST_COMPARED;
    if (value.error) fail(value.error);
    return { text: value.format({ hex }), bytes: isSmall ? attempt(() => value.bytes()) : undefined };
  };
  let last: ReturnType<typeof read> | undefined;
  return timeline.stops.map((stop) =>
    attempt(
      (): PastValue => {
        const [before, now] = [last, timeline.visit(stop, () => read(stop))];
        const haveOtherBytes = before?.bytes !== undefined && now.bytes?.equals(before.bytes) === false;
        last = now;
        return {
          stop,
          text: now.text,
          hasChanged: haveOtherBytes || (before !== undefined && before.text !== now.text),
        };
      },
      ({ message }) => ({ stop, absent: message, hasChanged: false }),
    ),
  );
}

/** An expression whose names keep the meaning that they have in one frame. */
class PinnedExpression {
  private readonly program: Program;
  private readonly threadId: number;
  private readonly thread: Thread;
  private readonly functionName: string;
  private readonly unit: unknown;
  private readonly language: string;
  private readonly tree: Node;
  /** The locals that it uses, by their tags. */
  private readonly locals = new Map<string, DebugSymbol>();
  /** What must have existed at a stop for the expression to have a value there. */
  private needs: 'nothing' | 'thread' | 'frame' = 'nothing';
  /** Where the evaluation in progress takes place. */
  private origin: Origin;

  constructor(
    source: string,
    private readonly frame: Frame,
  ) {
    this.thread = frame.thread;
    this.threadId = this.thread.id;
    this.program = this.thread.host.program;
    this.functionName = frame.name;
    this.origin = { program: this.program, frame };
    this.unit = frame.block?.compunit;
    this.language = languageOf(this.origin);
    this.tree = this.pin(parseIn(source, this.origin)) as Node;
  }

  /** Evaluates it at the stop that is shown, at which `stopped` was the thread that stopped. */
  valueAt(stopped: Thread): Value {
    this.origin = { program: this.program, frame: this.frameAtStop(stopped) };
    const present = this.locals.size > 0 ? localsOf(this.frame) : [];
    for (const symbol of this.locals.values()) {
      if (!present.some((local) => local.symbol === symbol && local.visibility !== 'undeclared'))
        fail(`${symbol.identifier} was not in scope at this stop.`);
    }
    return evaluateTree(this.tree, this.origin, { sideEffects: false });
  }

  private frameAtStop(stopped: Thread): Frame {
    const { frame, thread, needs } = this;
    if (frame.isValid()) return frame;
    if (needs !== 'nothing' && !thread.isValid()) fail(`Thread ${this.threadId} did not exist at this stop.`);
    if (needs === 'frame') fail(`This call of ${this.functionName} was not in progress at this stop.`);
    const frames: Frame[] = [];
    for (const other of (thread.isValid() ? thread : stopped).frames()) if (frames.push(other) === MOST_FRAMES) break;
    const speaksIt = (other: Frame): boolean => languageOf({ program: this.program, frame: other }) === this.language;
    return frames.find((other) => other.block?.compunit === this.unit) ?? frames.find(speaksIt) ?? frames[0];
  }

  /** Returns a copy of a part of the syntax tree, with each name pinned. */
  private pin(part: unknown): unknown {
    if (Array.isArray(part)) return (part as unknown[]).map((item: unknown) => this.pin(item));
    if (!isNode(part)) return part;
    if (part.kind === 'name') return this.pinName(part);
    if (part.kind === 'register') this.needs = 'frame';
    if (part.kind === 'literal') return part;
    const fields = Object.entries(part as Record<string, unknown>);
    return Object.fromEntries(fields.map(([key, field]) => [key, key === 'type' ? field : this.pin(field)]));
  }

  private pinName(node: Node & { kind: 'name' }): Node {
    const { frame, program } = this;
    const { name, file } = node;
    if (file !== undefined) return node;
    const local = localsOf(frame).find(
      ({ tag, symbol, visibility }) => tag === name || (symbol.identifier === name && visibility === 'visible'),
    );
    if (local && !outlivesCalls(local.symbol)) {
      this.needs = 'frame';
      this.locals.set(local.tag, local.symbol);
      return { kind: 'name', name: local.tag };
    }
    const found = local ? undefined : attempt(() => program.lookupSymbol(name, { block: frame.block }));
    const symbol = local?.symbol ?? found?.symbol;
    if (found?.isFieldOfThis) {
      this.needs = 'frame';
      return { kind: 'member', object: { kind: 'name', name: 'this' }, name, classes: [], isArrow: true };
    }
    if (!symbol || !outlivesCalls(symbol)) return node;
    if (symbol.addrClass === 'thread-local' && this.needs === 'nothing') this.needs = 'thread';
    const { owner } = symbol;
    const value = (): Value =>
      program.objfiles.includes(owner)
        ? readSymbol(this.origin, symbol)
        : fail(`The file that has ${name} was not loaded at this stop.`);
    return { kind: 'bound', value };
  }
}

function outlivesCalls({ addrClass }: DebugSymbol): boolean {
  return addrClass === 'static' || addrClass === 'thread-local' || addrClass === 'unresolved';
}

/** Nodes are plain objects. The operand of `sizeof` may be a type instead, which is an instance of a class. */
function isNode(part: unknown): part is Node {
  return (
    typeof part === 'object' && part !== null && Object.getPrototypeOf(part) === Object.prototype && 'kind' in part
  );
}
