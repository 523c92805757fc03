// The reports of the sanitizers. Their runtimes call empty functions for the sake of debuggers and other monitors.
import { basename } from 'node:path';
import type { Thread } from '../../frames/thread';
import { type Address, hex } from '../../support/address';
import { attempt } from '../../support/errors';
import type { Module } from '../../target/linker/module';
import { readPath, readWord } from '../../target/target';
import { callRuntime, linkerNameAt, scratchWords } from './runtime-call';

export interface SanitizerReport {
  /** Such as `AddressSanitizer`. */
  readonly type: string;
  message(): string | undefined;
}

/** Gets the last line of a report that has just been printed. */
const SUMMARY_HOOK = '__sanitizer_report_error_summary';
/** UBSan's summary names no fault, and GCC's runtime leaves it out. This hook comes before the report is printed. */
const UBSAN_HOOK = '__ubsan_on_report';
const UBSAN = 'UndefinedBehaviorSanitizer';

/** With `print_summary=0` there is no summary. TSan calls this hook after each report. */
const TSAN_HOOK = '__tsan_on_report';
/** ASan has no such hook, but this one gets all that it prints, and a fatal report ends with `ABORTING`. */
const PRINT_HOOK = '__sanitizer_on_print';
const HOOKS = [SUMMARY_HOOK, UBSAN_HOOK, TSAN_HOOK, PRINT_HOOK];

/** The runtimes that print summaries. The hooks that follow a summary tell of the same report again. */
const summarizing = new WeakSet<Module>();

const SHARED_RUNTIME = /^lib(clang_rt\.|rustc-\w+_rt\.)?(a|t|ub|m|hwa)san[._-]/;
/** What follows the kind of fault in a summary: a source position, or a module and an offset. */
const PLACE_IN_SUMMARY = / (\.{0,2}\/|\S+:\d|\(\S+\+0x|\(<unknown module>\)|[^\s(]+ in ).*$/s;

/** The addresses of the hooks, if a runtime is in the module. */
export function sanitizerHooksIn(module: Module): Address[] {
  return mayHoldRuntime(module) ? [...new Set(HOOKS.flatMap((name) => module.addressOf(name) ?? []))] : [];
}

/**
 * Spares ordinary programs the reading of their whole symbol table. GCC exports no hook from a runtime that it links
 * statically, but every runtime imports `__libc_stack_end`, which little else does.
 */
function mayHoldRuntime(module: Module): boolean {
  if (module.kind === 'library') return SHARED_RUNTIME.test(basename(module.path));
  return !module.elf.interpreter || (module.dynamicSymbols()?.mentions('__libc_stack_end') ?? false);
}

/** For a thread at one of the hooks. Undefined if this call of it is no new report. */
export function sanitizerReport(thread: Thread): SanitizerReport | undefined {
  const frame = thread.physical;
  const module = frame.objfile?.module;
  if (!module) return undefined;
  // A linker that folds identical code may have made the empty hooks one with each other, and with the program's own
  // empty functions. The caller tells them apart.
  const isAt = (hook: string, callers: string): boolean => {
    if (frame.pc !== module.addressOf(hook)) return false;
    const caller = frame.caller && linkerNameAt(frame.program, frame.caller.lookupPc);
    return caller?.includes(callers) ?? frame.caller?.objfile === frame.objfile;
  };
  const argument = frame.argument(0) ?? 0n;
  const withAccess = (fault: string): string =>
    [fault, attempt(() => badAccess(thread, module)) ?? []].flat().join(': ');

  if (isAt(UBSAN_HOOK, '__ubsan')) return { type: UBSAN, message: () => undefinedBehavior(thread, module) };
  if (frame.pc === module.addressOf(SUMMARY_HOOK)) {
    const summary = parseSummary(readPath(frame.target, argument));
    if (!summary || summary.tool === UBSAN) return undefined;
    summarizing.add(module);
    return { type: summary.tool, message: () => withAccess(summary.fault) };
  }
  if (summarizing.has(module)) return undefined;
  if (isAt(TSAN_HOOK, '__tsan')) return { type: 'ThreadSanitizer', message: () => undefined };
  const describe = module.addressOf('__asan_get_report_description');
  if (!describe || !isAt(PRINT_HOOK, '__sanitizer') || !/^==.*==ABORTING$/m.test(readPath(frame.target, argument)))
    return undefined;
  const message = (): string => withAccess(readPath(frame.target, callRuntime(thread, describe, [])[0]));
  return { type: 'AddressSanitizer', message };
}

/** Reads a line such as `SUMMARY: ThreadSanitizer: data race shop.c:11 in count`. */
export function parseSummary(line: string): { tool: string; fault: string } | undefined {
  const [, tool, rest] = /^SUMMARY: (\w+): (.*)$/s.exec(line) ?? [];
  return tool ? { tool, fault: rest.replace(PLACE_IN_SUMMARY, '').trim() } : undefined;
}

/** Undefined unless ASan is reporting a read or a write. */
function badAccess(thread: Thread, module: Module): string | undefined {
  const ask = (field: string): bigint | undefined => {
    const getter = module.addressOf(`__asan_get_report_${field}`);
    return getter && callRuntime(thread, getter, [])[0];
  };
  const size = ask('access_size');
  if (!size) return undefined;
  const access = BigInt.asUintN(32, ask('access_type') ?? 0n) ? 'write' : 'read';
  return `a ${access} of ${size} ${size === 1n ? 'byte' : 'bytes'} at ${hex(ask('address') ?? 0n)}`;
}

/** The getter fills in the kind, the message, the file, the line, the column and an address. */
function undefinedBehavior(thread: Thread, module: Module): string | undefined {
  const { target } = thread.physical;
  const getter = module.addressOf('__ubsan_get_current_report_data');
  if (getter === undefined) return undefined;
  const results = scratchWords(thread, 6);
  callRuntime(thread, getter, results, results[0]);
  // The getter gives the message a capital that the printed report does not have.
  return readPath(target, readWord(target, results[1])).replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
}
