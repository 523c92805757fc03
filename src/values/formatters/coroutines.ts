// Futures and coroutine handles: where each one waits, and the variables that it keeps meanwhile.
import { basename } from 'node:path';
import { stateRunningIn } from '../../frames/coroutines/awaiting-frames';
import { CoroutineState } from '../../frames/coroutines/coroutine-state';
import type { PhysicalFrame } from '../../frames/physical-frame';
import { hasStarted, suspensionOf } from '../../frames/coroutines/suspension';
import { hex } from '../../support/address';
import { toUnsigned } from '../../support/bytes';
import { attempt } from '../../support/errors';
import { enclosingBlocks } from '../../symtab/block';
import { VOID } from '../../symtab/types/builtin-types';
import { isRustFuture } from '../../symtab/coroutines/coroutine';
import { listedSymbolsOf } from '../../symtab/coroutines/coroutine-symbols';
import {
  functionAround,
  FutureIndex,
  membersOfVariant,
  positionOfAwait,
  variantsOf,
} from '../../symtab/coroutines/future-parts';
import { frameNameOf } from '../../symtab/names/frame-name';
import type { SourcePosition } from '../../symtab/sal';
import { type Field, type StructType, type Type, unaliased } from '../../symtab/types/type';
import { splitParameters } from '../../symtab/names/written-name';
import { readWord } from '../../target/target';
import { placeWhileSuspended } from '../variables/coroutine-variables';
import type { Value } from '../value';
import { corrupt, type Formatter, type View } from '../display/view';

type Members = Record<string, Value>;

/** How many physical frames from the top of the stack are searched for a running coroutine. */
const DEEPEST_RUNNING = 100;
const SUMMARY_WIDTH = 60;

/**
 * True while a summary is being made. Coroutines within it get no summaries of their own, since they may refer to each
 * other.
 */
let isSummarising = false;

function future(value: Value): View {
  const type = value.type.resolved as StructType;
  const discriminant = type.definition.variantPart()?.discriminant;
  const index = discriminant ? value.field(discriminant).toNumber() : FutureIndex.unresumed;
  const variant = variantsOf(type).at(index) ?? corrupt(`its state is ${index}`);
  const name = nameOfFuture(type);
  if (index === FutureIndex.returned) return { text: `${name} finished` };
  if (index === FutureIndex.panicked) return { text: `${name} panicked` };
  if (isRunning(value, value.address, type)) return { text: `${name} running` };

  const { __awaitee: awaited, ...locals } = keptBy(value, variant) as Partial<Members>;
  const status = index === FutureIndex.unresumed ? 'not started' : waitingAt(positionOfAwait(type, index));
  return summarised(`${name} ${status}`, locals as Members, awaited && { awaiting: awaited }, ': ');
}

/** `fetch` for an async function, and `async block in fetch` for a block. */
function nameOfFuture(type: StructType): string {
  const kind = /^\{async_([a-z]+)/.exec(type.definition.die.name ?? '')?.[1];
  return kind === 'fn' ? functionAround(type) : `async ${kind} in ${functionAround(type)}`;
}

/**
 * The variables that a future keeps in one state. Every variant ends with a copy of the first variant's members, the
 * arguments and captures. A started async function has moved those into locals, so the copies are dropped.
 */
function keptBy(value: Value, variant: Field): Members {
  const type = value.type.resolved as StructType;
  const [initial] = variantsOf(type);
  const fields = membersOfVariant(variant);
  const hasMoved = variant !== initial && !type.definition.die.name?.startsWith('{async_block');
  const members: Members = {};
  for (const field of hasMoved ? fields.slice(0, fields.length - membersOfVariant(initial).length) : fields) {
    // A capture by reference is named `_ref__name`, and a temporary `__0`. Of two members with one name, the later
    // shadows the earlier.
    const name = field.name?.replace(/^_ref__/, '');
    if (name && !/^__\d+$/.test(name)) members[name] = value.field(variant).field(field);
  }
  return members;
}

function handle(value: Value): View | undefined {
  const address = toUnsigned(value.bytes());
  const methods = { done: () => readWord(value.target, address) === 0n, 'operator bool': () => address !== 0n };
  const state = CoroutineState.at(value.origin.program, address);
  if (!state) return { text: textOfUnknown(value, address), methods };

  const { coroutine } = state;
  const name = splitParameters(frameNameOf(coroutine.instance.function!)).name;
  const promise = state.promise && value.at(state.promise.type, address + BigInt(state.promise.offset));
  const extra = promise && { promise };
  const plain = (status: string): View => ({ text: `${name} ${status}`, members: extra, note: hex(address) });
  const view = ((): View => {
    if (coroutine.part !== 'resume') return plain('finished');
    if (isRunning(value, address, state.type)) return plain('running');
    const status = hasStarted(state) ? waitingAt(suspensionOf(state)?.position) : 'not started';
    return { ...summarised(`${name} ${status}`, localsOf(value, state), extra, ' = '), note: hex(address) };
  })();
  return { ...view, methods: promise ? { ...methods, promise: () => promise } : methods };
}

function textOfUnknown({ origin: { program }, target }: Value, address: bigint): string {
  if (address === 0n) return 'empty';
  const resume = attempt(() => readWord(target, address)) ?? 0n;
  const objfile = program.objfileForPc(resume);
  const linked = objfile?.elfSymbolAt(objfile.module.toFileAddress(resume))?.name ?? '';
  return /noop/i.test(linked) ? 'noop' : hex(address);
}

/**
 * The initialised variables that are in scope where a coroutine waits. Before its first statement, those are its
 * arguments.
 */
function localsOf(value: Value, state: CoroutineState): Members {
  const { instance } = state.coroutine;
  const { address, position } = suspensionOf(state) ?? {};
  const innermost = address === undefined ? instance : instance.compunit.innermostBlock(address);
  const members: Members = {};
  for (const symbol of [...enclosingBlocks(innermost)]
    .reverse()
    .flatMap((block) => listedSymbolsOf(block, innermost))) {
    const isDeclared = symbol.isArgument || (symbol.line ?? 0) < (position?.line ?? 1);
    if (!symbol.isObject || !isDeclared) continue;
    const place = placeWhileSuspended(symbol, state);
    if (place.kind === 'memory') members[symbol.identifier] = value.with(symbol.type ?? VOID, place);
  }
  return members;
}

function waitingAt({ symtab, line }: SourcePosition = {}): string {
  return symtab && line ? `waiting at ${basename(symtab.filename)}:${line}` : 'waiting';
}

/**
 * Whether the coroutine is on the thread's stack. Its stored state then describes its last suspension, and must not be
 * shown.
 */
function isRunning({ origin: { frame } }: Value, address: bigint | undefined, type: Type): boolean {
  let physical: PhysicalFrame | undefined = frame?.isValid() ? frame.thread.stack.newest : undefined;
  for (let depth = 0; physical && depth < DEEPEST_RUNNING; depth++, physical = physical.caller) {
    const state = stateRunningIn(physical);
    // An awaited future may have the same address as the future that awaits it, so the types are compared too.
    if (state && state.address === address && (!state.isRust || state.type.name === type.name)) return true;
  }
  return false;
}

function summarised(status: string, locals: Members, extra: Members | undefined, separator: string): View {
  const members = { ...extra, ...locals };
  const entries = Object.entries(locals);
  if (isSummarising || entries.length === 0) return { text: status, members };
  return {
    members,
    get text() {
      isSummarising = true;
      try {
        const items: string[] = [];
        for (const [name, local] of entries) {
          const width = SUMMARY_WIDTH - items.join().length;
          items.push(width > 0 ? name + separator + local.format({ width }) : '…');
          if (width <= 0) break;
        }
        return `${status} {${items.join(', ')}}`;
      } finally {
        isSummarising = false;
      }
    },
  };
}

function isFuture(declared: Type): boolean {
  const type = unaliased(declared);
  return type.kind === 'struct' && type.isRust && isRustFuture(type.definition.die);
}

export const COROUTINES: Formatter[] = [
  { type: isFuture, view: future },
  { type: /^std::(__n4861::|experimental::)?coroutine_handle$/, view: handle },
];
