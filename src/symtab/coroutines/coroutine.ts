// Recognising the functions that a compiler makes of a coroutine, which here means a C++20 one or an async body in Rust.
// Its variables live in a heap object or a future, its *state*, and each function is given the address of that.
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { cached } from '../../support/collections';
import type { Block } from '../block';
import { declarationOf, statedLinkageName, withoutArguments } from '../names/names';
import type { StructType } from '../types/type';

export interface Coroutine {
  readonly compiler: 'rustc' | 'gcc' | 'clang';
  /**
   * - `ramp` is what callers call. It makes the state. Clang's also holds the statements up to the first suspension.
   * - `resume` holds the statements, and is called again after each suspension.
   * - `destroy` disposes of the state.
   * - `wrapper` is a function of Clang's own that calls `await_suspend`.
   */
  readonly part: 'ramp' | 'resume' | 'destroy' | 'wrapper';
  /** The function, or an inlined copy of it. */
  readonly instance: Block;
  /** The variable that leads to the state. Rust's ramp and drop glue have none, nor has a wrapper. */
  readonly handle?: Die;
  /** The type of the state, for Rust's ramp and drop glue. */
  readonly future?: Die;
}

const RUST_BODY = /^\{async_(fn|block|closure)#/;
const RUST_STATE = /^\{async_(fn|block|closure)_env#/;
const RUST_DROP_GLUE = /^drop_(in_place|glue)</;

const coroutines = new WeakMap<Block, Coroutine | undefined>();

/** Undefined for an ordinary function. */
export function coroutineOf(instance: Block | undefined): Coroutine | undefined {
  if (!instance?.die) return undefined;
  const { compunit, die } = instance;
  const recognise = (): Coroutine | undefined => {
    if (compunit.language === 'rust') return rustCoroutine(instance, die);
    return compunit.language === 'c++' ? cppCoroutine(instance, die) : undefined;
  };
  return cached(coroutines, instance, () => compunit.withRecovery(recognise, undefined));
}

export function runsStatements({ compiler, part }: Coroutine): boolean {
  return part === 'resume' || (part === 'ramp' && compiler === 'clang');
}

export function stateTypeOf({ compiler, instance, handle, future }: Coroutine): StructType | undefined {
  const { types } = instance.owner;
  let type = (handle ? types.typeOf(handle) : types.of(future)).resolved;
  if (handle && compiler === 'rustc' && type.kind === 'struct') type = type.fields.at(0)?.type.resolved ?? type;
  if (type.kind === 'pointer') type = type.target.resolved;
  return type.kind === 'struct' ? type : undefined;
}

/** The line of the function's name in C++, and of the body's opening brace in Rust. */
export function headLineOf({ compiler, instance, handle }: Coroutine): number | undefined {
  // A macro may put the function itself anywhere: `#[tokio::main]` has it at the last statement.
  const parameter = compiler === 'rustc' && handle ? instance.owner.symbolOf(handle) : undefined;
  return parameter?.line ?? instance.function?.line;
}

/** Whether an entry is the type of the future that an async function, block or closure gives. */
export function isRustFuture(type: Die | undefined): boolean {
  return RUST_STATE.test(type?.name ?? '');
}

function rustCoroutine(instance: Block, die: Die): Coroutine | undefined {
  const name = die.name ?? '';
  if (RUST_BODY.test(name)) {
    // Its first parameter, which has no name, is a `Pin<&mut State>`.
    const handle = die.children([Tag.formal_parameter]).find((parameter) => parameter.name === undefined);
    return { compiler: 'rustc', part: 'resume', instance, handle };
  }
  const isGlue = RUST_DROP_GLUE.test(name);
  const future = isGlue ? droppedType(die) : futureMadeBy(instance, die);
  return isRustFuture(future) ? { compiler: 'rustc', part: isGlue ? 'destroy' : 'ramp', instance, future } : undefined;
}

/** The type of the future that holds the whole body of an async function. Undefined for an ordinary function. */
function futureMadeBy(instance: Block, die: Die): Die | undefined {
  const name = withoutArguments(die.name ?? '');
  const returned = die.holderOf(At.type)?.reference(At.type);
  // An ordinary function may also return the future of an async one, but not a future that is named after itself.
  if (/^\{async_(fn|closure)_env/.test(returned?.name ?? ''))
    return returned?.parent?.name === name ? returned : undefined;

  // `#[tokio::main]` and `#[async_trait]` turn an async function into a plain one, whose whole body is an async block.
  const hasBody = (): boolean =>
    die.children([Tag.lexical_block]).at(0)?.children([Tag.variable]).at(0)?.name === 'body';
  if (instance.kind !== 'function' || !(returned?.name?.includes('::Future<') || hasBody())) return undefined;
  const inner = declarationOf(die)
    .parent?.children([Tag.namespace])
    .find((scope) => scope.name === name);
  const blocks = inner?.children([Tag.structure_type]).filter(isRustFuture) ?? [];
  const lastLineOf = (block: Die): number | undefined =>
    block
      .descendants(Tag.member)
      .find((member) => member.name === '1')
      ?.number(At.decl_line);
  return blocks.length === 1 && lastLineOf(blocks[0]) === instance.endLine ? blocks[0] : undefined;
}

function cppCoroutine(instance: Block, die: Die): Coroutine | undefined {
  if (statedLinkageName(die)?.includes('.__await_suspend_wrapper__'))
    return { compiler: 'clang', part: 'wrapper', instance };
  const variable = (name: string): Die | undefined =>
    instance.symbols.find(({ identifier }) => identifier === name)?.die;
  const isArtificial = (entry: Die | undefined): boolean => entry?.holderOf(At.artificial) !== undefined;

  const clangFrame = variable('__coro_frame');
  if (isArtificial(clangFrame)) {
    const linked = instance.kind === 'function' ? instance.owner.elfSymbolAt(instance.entry)?.name : undefined;
    const name = linked ?? instance.function?.linkageName ?? '';
    const part = /\.(destroy|cleanup)\b/.test(name) ? 'destroy' : 'ramp';
    return { compiler: 'clang', part: /\.resume\b/.test(name) ? 'resume' : part, instance, handle: clangFrame };
  }
  const allocated = variable('_Coro_frameptr');
  if (isArtificial(allocated)) return { compiler: 'gcc', part: 'ramp', instance, handle: allocated };
  const handle = variable('frame_ptr');
  if (!handle || !isArtificial(die)) return undefined;
  const isActor = instance.symbols.some(({ identifier }) => identifier.startsWith('_Coro_'));
  return { compiler: 'gcc', part: isActor ? 'resume' : 'destroy', instance, handle };
}

function droppedType(glue: Die): Die | undefined {
  const [parameter] = glue.lineage().flatMap((entry) => entry.children([Tag.template_type_parameter]));
  return (parameter as Die | undefined)?.reference(At.type);
}
