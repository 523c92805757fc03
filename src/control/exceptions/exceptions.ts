// Stopping where a language's runtime raises or catches an exception.
import type { Thread } from '../../frames/thread';
import { once, uniqueBy } from '../../support/collections';
import { attempt } from '../../support/errors';
import { demangle } from '../../symtab/names/demangle';
import type { Objfile } from '../../symtab/objfile';
import { Sal } from '../../symtab/sal';
import { cppException } from './cpp-exception';
import { panicMessage } from './rust-panic';

export const EXCEPTION_FILTERS = ['cpp_throw', 'cpp_catch', 'rust_panic'] as const;

/** A kind of exception event to stop at. */
export type ExceptionFilter = (typeof EXCEPTION_FILTERS)[number];

/** The exception or panic that a thread has stopped at. */
export interface ExceptionInfo {
  readonly filter: ExceptionFilter;
  /** Such as `std::out_of_range`, or `panic`. */
  readonly type: string;
  /** What `what()` gives, the value that was thrown, or the panic's text. Read it before the program runs on. */
  readonly message: string | undefined;
}

/** Where a filter's traps go. Each is at a function's first instruction, where the arguments are still in registers. */
export function exceptionPlaces(objfile: Objfile, filter: ExceptionFilter): Sal[] {
  const { module } = objfile;
  const symbols =
    filter === 'rust_panic'
      ? [
          module.symbol('rust_panic'),
          ...(module.ownSymbols()?.containing('10rust_panic') ?? []).filter(({ name }) =>
            demangle(name).endsWith('::rust_panic'),
          ),
        ]
      : // A `throw`, a rethrow and `std::rethrow_exception` all come to the unwinder.
        [module.symbol(filter === 'cpp_throw' ? '_Unwind_RaiseException' : '__cxa_begin_catch')];
  const addresses = symbols.flatMap((symbol) => (symbol ? [module.toAddress(symbol.address)] : []));
  return uniqueBy(addresses, (address) => address).map((address) => new Sal(objfile, address));
}

export function explainNoRuntime(filter: ExceptionFilter): string {
  return `Nothing that is loaded so far has the ${filter === 'rust_panic' ? 'Rust' : 'C++'} runtime.`;
}

/**
 * Describes the exception of a thread that stands at one of a filter's places. Undefined if the exception is another
 * language's.
 */
export function exceptionAt(thread: Thread, filter: ExceptionFilter): ExceptionInfo | undefined {
  const found =
    filter === 'rust_panic'
      ? { type: 'panic', message: () => panicMessage(thread) }
      : attempt(() => cppException(thread));
  const message = once(() => attempt(() => found?.message()));
  return (
    found && {
      filter,
      type: found.type,
      get message() {
        return message();
      },
    }
  );
}
