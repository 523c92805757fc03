// Stopping where a language's runtime raises or catches an exception, and where a sanitizer makes a report.
import type { Thread } from '../../frames/thread';
import { once, uniqueBy } from '../../support/collections';
import { attempt } from '../../support/errors';
import { demangle } from '../../symtab/names/demangle';
import type { Objfile } from '../../symtab/objfile';
import { Sal } from '../../symtab/sal';
import { cppException } from './cpp-exception';
import { panicMessageOf } from './rust-panic';
import { sanitizerHooksIn, sanitizerReport } from './sanitizer';
import { isPartOfTerminate } from './terminate';
import { targetOfTypedef, type TypeFilter } from './type-filter';

export const EXCEPTION_FILTERS = ['cpp_throw', 'cpp_catch', 'rust_panic', 'sanitizer'] as const;

/** A kind of exception event to stop at. */
export type ExceptionFilter = (typeof EXCEPTION_FILTERS)[number];

/** The exception, panic or sanitizer's report that a thread has stopped at. */
export interface ExceptionInfo {
  readonly filter: ExceptionFilter;
  /** Such as `std::out_of_range`, `panic` or `AddressSanitizer`. */
  readonly type: string;
  /**
   * What `what()` gives, the value that was thrown, the panic's text, or the fault that was reported. Read it before the
   * program runs on.
   */
  readonly message: string | undefined;
}

/** Where a filter's traps go. Each is at a function's first instruction, where the arguments are still in registers. */
export function exceptionPlaces(objfile: Objfile, filter: ExceptionFilter): Sal[] {
  const { module } = objfile;
  if (filter === 'sanitizer') return sanitizerHooksIn(module).map((address) => new Sal(objfile, address));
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
  if (filter === 'sanitizer') return "Nothing that is loaded so far has a sanitizer's runtime.";
  return `Nothing that is loaded so far has the ${filter === 'rust_panic' ? 'Rust' : 'C++'} runtime.`;
}

/**
 * Describes the exception of a thread that stands at one of a filter's places. Undefined if the exception is another
 * language's, or of a type that `types` leaves out.
 */
export function exceptionAt(thread: Thread, filter: ExceptionFilter, types?: TypeFilter): ExceptionInfo | undefined {
  const found = attempt(() => read(thread, filter, types));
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

function read(
  thread: Thread,
  filter: ExceptionFilter,
  types: TypeFilter | undefined,
): { type: string; message(): string | undefined } | undefined {
  if (filter === 'sanitizer') return sanitizerReport(thread);
  const frame = thread.physical;
  const [first, second] = [0, 1].map((index) => frame.argument(index) ?? 0n);
  if (filter === 'rust_panic') return { type: 'panic', message: () => panicMessageOf(thread, first, second) };
  const exception = cppException(thread, first);
  if (!exception) return undefined;
  if (types && !types.accepts(exception.lineage(), (name) => targetOfTypedef(frame.program, name))) return undefined;
  return isPartOfTerminate(frame, filter === 'cpp_throw' ? 'throw' : 'catch') ? undefined : exception;
}
