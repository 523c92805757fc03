// One call of a coroutine, known by the address of its state: that stays the same from one suspension to the next.
import { At } from '../../dwarf/constants';
import { evaluateLocation, evaluateNumber } from '../../dwarf/expression/evaluate';
import { locationAt } from '../../dwarf/lists';
import type { Address } from '../../support/address';
import { toUnsigned } from '../../support/bytes';
import { attempt } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { type Coroutine, coroutineOf, stateTypeOf } from '../../symtab/coroutines/coroutine';
import { FutureIndex } from '../../symtab/coroutines/future-parts';
import { type Program, programOf } from '../../symtab/program';
import type { Field, StructType, Type } from '../../symtab/types/type';
import { alignmentOf, alignUp } from '../../symtab/types/type-relations';
import { readExactly, readWord, type Target } from '../../target/target';
import { EvaluationContext } from '../evaluation-context';
import type { PhysicalFrame } from '../physical-frame';

/** In C++ the state starts with the addresses of its resume and destroy functions, and the promise follows. */
const DESTROY_OFFSET = 8n;
export const PROMISE_OFFSET = 16n;

export class CoroutineState {
  private constructor(
    readonly coroutine: Coroutine,
    readonly type: StructType,
    readonly address: Address,
  ) {}

  /** The state of a function or an inlined call in a frame. Undefined if it is no coroutine, or the address is lost. */
  static in(physical: PhysicalFrame, instance: Block | undefined): CoroutineState | undefined {
    const coroutine = coroutineOf(instance);
    const read = (): CoroutineState | undefined => {
      const address = coroutine && addressIn(physical, coroutine);
      const type = address && stateTypeOf(coroutine);
      return type ? new CoroutineState(coroutine, type, address) : undefined;
    };
    return attempt(read);
  }

  /** What a C++ coroutine handle points to. Undefined if that is no coroutine with debug information. */
  static at(program: Program, address: Address): CoroutineState | undefined {
    const words = program.host.target.readMemory(address, Number(PROMISE_OFFSET));
    if (words.length < PROMISE_OFFSET) return undefined;
    const [resume, destroy] = [words.readBigUInt64LE(0), words.readBigUInt64LE(Number(DESTROY_OFFSET))];
    // The optimiser may fold the destroy functions of several coroutines into one, so it is only the last resort.
    const coroutine = coroutineStartingAt(program, resume || destroy);
    const type = coroutine?.part === (resume ? 'resume' : 'destroy') ? stateTypeOf(coroutine) : undefined;
    return type && program.objfileForPc(destroy) && new CoroutineState(coroutine!, type, address);
  }

  get program(): Program {
    return programOf(this.coroutine.instance.owner);
  }

  get isRust(): boolean {
    return this.coroutine.compiler === 'rustc';
  }

  /** The member that numbers the await at which it was last suspended. */
  get indexField(): Field | undefined {
    return this.isRust ? this.type.definition.variantPart()?.discriminant : this.field(/^(__coro|_Coro_resume)_index$/);
  }

  /** When Clang optimises, it may leave the promise out of the state's type, but it still declares a variable for it. */
  get promise(): { type: Type; offset: number } | undefined {
    const field = this.field(/^(_|_Coro)_promise$/);
    if (field?.bitOffset !== undefined) return { type: field.type, offset: Math.floor(field.bitOffset / 8) };
    const type = this.coroutine.instance.symbols.find(({ identifier }) => identifier === '__promise')?.type;
    return type && { type, offset: alignUp(Number(PROMISE_OFFSET), alignmentOf(type)) };
  }

  get index(): number | undefined {
    const { bitOffset, type } = this.indexField ?? {};
    if (bitOffset === undefined || !type?.size) return undefined;
    return attempt(() =>
      Number(toUnsigned(readExactly(this.target, this.address + BigInt(Math.floor(bitOffset / 8)), type.size!))),
    );
  }

  /** The address of a C++ coroutine's resume function, or 0 once the coroutine has finished. */
  get resumeFunction(): Address {
    return attempt(() => readWord(this.target, this.address)) ?? 0n;
  }

  get destroyFunction(): Address {
    return attempt(() => readWord(this.target, this.address + DESTROY_OFFSET)) ?? 0n;
  }

  /** False for a future that has finished, and for a C++ coroutine that has finished or been freed. */
  get canResume(): boolean {
    if (!this.isRust) return CoroutineState.at(this.program, this.address)?.coroutine.part === 'resume';
    const { index } = this;
    return index !== FutureIndex.returned && index !== FutureIndex.panicked;
  }

  private get target(): Target {
    return this.program.host.target;
  }

  private field(name: RegExp): Field | undefined {
    return this.type.fields.find((field) => name.test(field.name ?? ''));
  }
}

function coroutineStartingAt(program: Program, pc: Address): Coroutine | undefined {
  const objfile = program.objfileForPc(pc);
  if (!objfile || objfile.isAllLibraryCode) return undefined;
  const entry = objfile.module.toFileAddress(pc);
  const body = objfile.module.elf.isCode(entry) ? objfile.blockAt(entry)?.outermost : undefined;
  return body?.entry === entry ? coroutineOf(body) : undefined;
}

function addressIn(frame: PhysicalFrame, { compiler, instance, handle }: Coroutine): Address | undefined {
  const machine = new EvaluationContext(instance.owner, frame);
  const holder = handle?.holderOf(At.location);
  const expression = holder && locationAt(holder, At.location, machine.pc);
  if (!expression) return undefined;
  const location = evaluateLocation(expression, machine);
  if (location.kind !== 'memory') return compiler === 'clang' ? undefined : evaluateNumber(expression, machine);
  // Clang's variable is the state itself, and the others point to it. But Clang 14 gives the place of a pointer too.
  const { address } = location;
  const isPointer =
    compiler !== 'clang' || (instance.kind === 'function' && address >= frame.sp && address < (frame.cfa ?? 0n));
  return isPointer ? readWord(frame.target, address) : address;
}
