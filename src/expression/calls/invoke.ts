// Running a function of the program, with its arguments where the architecture's calling convention puts them.
import { constants } from 'node:os';
import { type Address, hex } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import { pointerTo, type Type } from '../../symtab/types/type';
import { VOID } from '../../symtab/types/builtin-types';
import type { CallOutcome } from '../../target/inferior-call';
import { abiTypeOf } from '../../values/abi/calling-convention';
import { isFloat, isScalar } from '../../values/convert';
import { resultIn } from '../../values/abi/return-value';
import type { Origin } from '../../values/origin';
import { makeValue, type Value } from '../../values/value';
import { temporary } from './temporaries';

export interface Invocation {
  readonly name: string;
  readonly entry: Address;
  readonly returns: Type;
  /**
   * The arguments as the function receives them: converted, and with an address for each that is passed by reference.
   */
  readonly inputs: readonly Value[];
  readonly timeLimitMs: number;
}

const STACK_ALIGNMENT = 64n;
/** What the resolver of an indirect function returns. */
const CHOICE = pointerTo(VOID);

export function invoke(origin: Origin, call: Invocation): Value {
  const { name, returns, timeLimitMs } = call;
  const { thread } = origin.frame ?? fail(`${name} can be called only in a program that is stopped.`);
  const { target } = origin.program.host;
  const { calls } = target.architecture;
  for (const type of [returns, ...call.inputs.map((input) => input.type)]) {
    const obstacle = calls.obstacleTo(abiTypeOf(type));
    if (obstacle) fail(`${name} cannot be called, because a ${type.name} ${obstacle}.`);
  }
  const entry = resolved(origin, call);
  const isInMemory = returns.resolved.kind !== 'void' && calls.resultLayout(abiTypeOf(returns)) === 'memory';
  const result = isInMemory ? temporary(origin, returns) : undefined;
  const inputs = call.inputs.map((input) => ({ type: abiTypeOf(input.type), bytes: widened(input) }));
  const { registers, stack } = calls.placeArguments(inputs, result?.pointer().toBigInt());
  const sp = (thread.physical.sp - calls.redZone - BigInt(stack.length)) & -STACK_ALIGNMENT;
  if (stack.length) target.writeMemory(sp, stack);
  const outcome = target.callFunction({ threadId: thread.id, entry, sp, registers, timeLimitMs });
  if (outcome.kind !== 'returned') fail(explain(call, outcome));
  if (returns.resolved.kind === 'void') return makeValue(origin, returns, Buffer.alloc(0));
  return result ?? resultIn(origin, returns, (register) => outcome.register(register));
}

/**
 * The address to call. The symbol of an indirect function, such as `strlen`, names a resolver, which is called first to
 * choose the implementation.
 */
function resolved(origin: Origin, call: Invocation): Address {
  const { entry, name } = call;
  if (entry === 0n) fail(`${name} is a null pointer, and cannot be called.`);
  const objfile = origin.program.objfileForPc(entry);
  const address = objfile?.module.toFileAddress(entry);
  const symbol = address === undefined || call.returns === CHOICE ? undefined : objfile?.elfSymbolAt(address);
  const isIndirect = symbol?.kind === 'indirect-function' && symbol.address === address;
  return isIndirect ? invoke(origin, { ...call, returns: CHOICE, inputs: [] }).toBigInt() : entry;
}

/** The ABI leaves the upper bits of a narrow integer open, but Clang's code relies on their being extended. */
function widened(input: Value): Buffer {
  const type = input.type.resolved;
  return isScalar(type) && !isFloat(type) && input.bytes().length < 8
    ? fromInteger(input.toBigInt(), 8)
    : input.bytes();
}

function explain({ name, timeLimitMs }: Invocation, outcome: Exclude<CallOutcome, { kind: 'returned' }>): string {
  const undone = 'The thread is back where it was, but what the call wrote to memory stays.';
  if (outcome.kind === 'ended') return `The thread ended during the call of ${name}.`;
  if (outcome.kind !== 'signalled') return `The call of ${name} did not return within ${timeLimitMs} ms. ${undone}`;
  const [signal = `signal ${outcome.signal}`] =
    Object.entries(constants.signals).find(([, number]) => number === outcome.signal) ?? [];
  if (signal === 'SIGABRT')
    return `The call of ${name} aborted (SIGABRT), as an exception or a panic that leaves it does. ${undone}`;
  return `The call of ${name} crashed with ${signal}${signal === 'SIGSEGV' ? ` at address ${hex(outcome.address)}` : ''}. ${undone}`;
}
