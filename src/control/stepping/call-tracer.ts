// Following a thread through library code, with a trap at each way out of the functions that it has been in. A direct
// call stops it once, however often it is made. So the work grows with the library code that runs, not with the
// program.
import type { Branch } from '../../arch/instruction-set';
import type { Thread } from '../../frames/thread';
import { type Address, type FileAddress, type FileRange, inRange } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { branchesOf } from '../../symtab/lines/machine-code';
import type { Objfile } from '../../symtab/objfile';
import { isInPlt, slotOfStub } from '../../target/linker/call-slots';
import { readWord } from '../../target/target';
import type { Goal } from './plan';
import { definitionsBehindStub } from './stubs';
import { type Entrance, entrancesIn, hasLines, type StepFilter } from './user-code';

/** The calls and jumps that leave each function, by the function's start. */
const exits = new WeakMap<Objfile, Map<FileAddress, Branch[]>>();

export class CallTracer {
  /** False once the thread is in code whose extent is unknown, such as generated code. It may then call anything. */
  isComplete = true;
  /** The targets of direct calls that the thread has not made yet. */
  private readonly frontier = new Map<Address, Goal>();
  /** Calls and jumps through a pointer. Their traps stay, since each may go somewhere new. */
  private readonly computed = new Map<Address, Goal>();
  private readonly entrances = new Map<Address, Entrance>();
  private readonly visited = new Set<Address>();

  /** `callers` has an address in each function that is in progress. */
  constructor(
    private readonly thread: Thread,
    private readonly filter: StepFilter,
    callers: readonly Address[],
  ) {
    for (const address of callers) this.explore(address, true);
  }

  goals(): Goal[] {
    return [...this.frontier.values(), ...this.computed.values(), ...this.entrances.values()];
  }

  isComputedBranch(pc: Address): boolean {
    return this.computed.has(pc);
  }

  /**
   * Adds goals for the calls of the function that the thread has reached. Returns the user's function or inlined call
   * that starts at `pc`, if any.
   */
  arriveAt(pc: Address): Block | undefined {
    this.explore(pc, false);
    return this.entrances.get(pc)?.instance;
  }

  private explore(pc: Address, isInProgress: boolean): void {
    if (this.visited.has(pc)) return;
    this.visited.add(pc);
    this.frontier.delete(pc);
    const objfile = this.thread.host.program.objfileForPc(pc);
    if (objfile && this.passStub(objfile, pc)) return;
    const address = objfile?.module.toFileAddress(pc) ?? 0;
    const extent = objfile && extentAround(objfile, address);
    if (!objfile || !extent) {
      this.isComplete = false;
      return;
    }

    const allows = (instance: Block): boolean => this.filter.allows(instance) && hasLines(instance);
    const body = this.filter.mayStopIn(objfile) ? objfile.blockAt(address)?.outermost : undefined;
    for (const entrance of body ? entrancesIn(body, allows) : [])
      cached(this.entrances, entrance.address, () => entrance);
    if (body && allows(body) && !isInProgress) return;
    for (const branch of exitsOf(objfile, extent)) this.watch(objfile, branch);
  }

  private watch({ module }: Objfile, { address, slot, target }: Branch): void {
    // The dynamic linker fills `.got` before the program starts, so a call through it always goes to the same place.
    const table = module.elf.header('.got');
    const isFixed = slot !== undefined && table && slot >= table.address && slot < table.address + table.size;
    if (target !== undefined) this.expect(module.toAddress(target));
    else if (isFixed) this.expect(this.read(module.toAddress(slot)));
    else addGoal(this.computed, module.toAddress(address));
  }

  /** Goes past a PLT entry without following the dynamic linker through its lazy binding. */
  private passStub(objfile: Objfile, pc: Address): boolean {
    const { program } = this.thread.host;
    const slot = slotOfStub(program.host.target, pc);
    const bound = slot === undefined ? undefined : this.read(slot);
    if (bound === undefined || !isInPlt(objfile.module, pc)) return false;
    if (!isInPlt(objfile.module, bound)) this.expect(bound);
    else
      for (const { objfile: owner, symbol } of definitionsBehindStub(objfile, pc) ?? [])
        this.expect(owner.module.toAddress(symbol.address));
    return true;
  }

  private expect(address: Address | undefined): void {
    if (address && !this.visited.has(address)) addGoal(this.frontier, address);
  }

  private read(slot: Address): Address | undefined {
    return attempt(() => readWord(this.thread.host.program.host.target, slot));
  }
}

/** A goal that is the same object in two moves keeps its trap between them. */
function addGoal(goals: Map<Address, Goal>, address: Address): void {
  cached(goals, address, () => ({ address }));
}

function extentAround(objfile: Objfile, address: FileAddress): FileRange | undefined {
  const described = attempt(() => objfile.frameEntryAt(address));
  const symbol = described ? undefined : objfile.elfSymbolAt(address);
  return symbol?.size ? { start: symbol.address, end: symbol.address + symbol.size } : described;
}

/** The branches by which a function may start another. */
function exitsOf(objfile: Objfile, extent: FileRange): Branch[] {
  const leaves = ({ flow, table, target }: Branch): boolean => {
    if (target !== undefined) return !inRange(extent, target);
    return flow === 'indirect-call' || (flow === 'indirect-jump' && table === undefined);
  };
  const known = cached(exits, objfile, () => new Map<FileAddress, Branch[]>());
  return cached(known, extent.start, () => branchesOf(objfile, extent).filter(leaves));
}
