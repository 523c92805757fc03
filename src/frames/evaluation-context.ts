// What a DWARF expression reads from: a frame's registers, the memory, and the arguments that its caller passed.
import { At } from '../dwarf/constants';
import { evaluateLocation, evaluateNumber, type Machine } from '../dwarf/expression/evaluate';
import type { Die } from '../dwarf/info';
import { locationAt } from '../dwarf/lists';
import type { Address, FileAddress } from '../support/address';
import { toUnsigned } from '../support/bytes';
import { fail } from '../support/errors';
import type { Block } from '../symtab/block';
import type { Objfile } from '../symtab/objfile';
import { readExactly } from '../target/target';
import {
  argumentOf,
  bodiesOf,
  calleeOf,
  callSiteReturningTo,
  mayTailCallItself,
  onlyTailCalls,
  targetOf,
} from './call-sites';
import { blockAt, type PhysicalFrame } from './physical-frame';
import { lost } from './unwinding/unwind';

/** An argument may be the caller's own argument, and so on up the stack; and damaged expressions may refer to themselves. */
const DEEPEST_INDIRECTION = 16;

/** Of a function that has made a tail call, nothing is left but what can be worked out from its arguments. */
function vanishedFrame({ module }: Objfile, entryValue: Machine['entryValue']): Machine {
  return {
    bias: module.bias,
    entryValue,
    memory: lost,
    register: lost,
    frameBase: lost,
    cfa: lost,
    threadLocalAddress: lost,
    variableValue: lost,
  };
}

/** Answers a DWARF expression's questions about one objfile, in a frame if there is one. */
export class EvaluationContext implements Machine {
  constructor(
    private readonly objfile: Objfile,
    private readonly frame: PhysicalFrame | undefined,
    private readonly depth = 0,
  ) {
    if (depth > DEEPEST_INDIRECTION) lost();
  }

  get bias(): bigint {
    return this.objfile.module.bias;
  }

  /** What selects the entry of a location list. */
  get pc(): FileAddress | undefined {
    return this.frame && this.objfile.module.toFileAddress(this.frame.lookupPc);
  }

  get threadId(): number | undefined {
    return this.frame?.threadId ?? this.objfile.program.host.selectedThreadId();
  }

  memory(address: Address, size: number): Buffer {
    return readExactly(this.objfile.program.host.target, address, size);
  }

  register(register: number): Buffer {
    return this.needFrame().readRegister(register) ?? lost();
  }

  cfa(): Address {
    return this.needFrame().cfa ?? lost();
  }

  frameBase(): Address {
    const holder = this.body().die?.holderOf(At.frame_base) ?? lost();
    return evaluateNumber(locationAt(holder, At.frame_base, this.pc) ?? lost(), this.deeper(this.needFrame()));
  }

  threadLocalAddress(offset: bigint): Address {
    const { module, program } = this.objfile;
    const storage = program.host.target.readThreadLocal(this.threadId, module, Number(offset), 0);
    if (storage.state === 'unavailable') fail(storage.reason);
    return storage.state === 'read-write' ? storage.address : lost();
  }

  /** What a register or a parameter held when the function was entered, as the caller's call site describes it. */
  entryValue(parameter: number | Die): bigint {
    const [frame, body] = [this.needFrame(), this.body()];
    if (typeof parameter === 'number' && !frame.isInCall && this.pc === body.entry)
      return toUnsigned(this.register(parameter));
    const caller = frame.caller ?? lost();
    const callerBody = blockAt(caller)?.outermost ?? lost();
    const site = callSiteReturningTo(callerBody, callerBody.owner.module.toFileAddress(caller.pc)) ?? lost();
    const inCaller = this.deeper(caller);
    const callee = calleeOf(site);
    const isTarget = (): boolean =>
      evaluateNumber(targetOf(site) ?? lost(), inCaller) === this.objfile.module.toAddress(body.entry);
    if (!callee && !isTarget()) lost();
    const candidates = callee ? bodiesOf(callee, callerBody, body) : [body];
    const called = candidates.includes(body) ? body : candidates.at(0);
    if (!called || mayTailCallItself(body)) lost();
    // If the site called something else, that came here by tail calls, each with arguments of its own.
    let passed = (wanted: number | Die): bigint => evaluateNumber(argumentOf(site, wanted) ?? lost(), inCaller);
    for (const tailCall of onlyTailCalls(called, body) ?? lost()) {
      const machine = vanishedFrame(tailCall.caller.owner, passed);
      passed = (wanted) => evaluateNumber(argumentOf(tailCall.site, wanted) ?? lost(), machine);
    }
    return passed(parameter);
  }

  variableValue(variable: Die): bigint {
    const concrete = this.concreteEntry(variable);
    const constant = concrete.constant(At.const_value);
    if (constant !== undefined) return constant;
    const location = evaluateLocation(
      locationAt(concrete, At.location, this.pc) ?? lost(),
      this.deeper(this.needFrame()),
    );
    const size = Math.min(this.objfile.types.typeOf(variable).size ?? 8, 8);
    const low = (bytes: Buffer): bigint => toUnsigned(bytes.subarray(0, size));
    if (location.kind === 'memory') return low(this.memory(location.address, size));
    if (location.kind === 'register') return low(this.register(location.register));
    return location.kind === 'value' ? low(location.bytes) : lost();
  }

  /** The entry for a variable in the copy of its function that is running, given the abstract one. */
  concreteEntry(variable: Die): Die {
    for (
      let block = this.frame && blockAt(this.frame);
      block?.die && !variable.has(At.location);
      block = block.superblock
    ) {
      const concrete = block.die.children().find((die) => die.lineage().some((origin) => origin.is(variable)));
      if (concrete) return concrete;
    }
    return variable;
  }

  private deeper(frame: PhysicalFrame): EvaluationContext {
    return new EvaluationContext(frame.objfile ?? lost(), frame, this.depth + 1);
  }

  private body(): Block {
    return blockAt(this.needFrame())?.outermost ?? lost();
  }

  private needFrame(): PhysicalFrame {
    return this.frame ?? fail('This value lives in a frame, and none was given.');
  }
}
