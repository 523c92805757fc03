// LeakSanitizer, which is part of AddressSanitizer, stops the program's threads with ptrace, and that is a fatal error
// in a program that already has a tracer. So we detach from the program just before the check that it makes as it
// exits.
import { basename } from 'node:path';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { once } from '../../support/collections';
import { attempt, type Warn } from '../../support/errors';
import type { RunnableProcess } from '../../target/runnable-process';
import type { Module } from '../../target/linker/module';
import { readPath } from '../../target/target';
import { callMethod } from '../exceptions/runtime-call';
import type { TrapSites } from '../breakpoints/trap-sites';

const RUNTIME = /^lib(clang_rt\.)?(a|l|hwa)san\b/;
/** What the runtime registers with `atexit`. They are not exported. */
const FINAL_CHECKS = ['_ZN6__lsan11DoLeakCheckEv', '_ZN6__lsan26DoRecoverableLeakCheckVoidEv'];
/** What a program can call for itself, with more of it still to be debugged. */
const EARLY_CHECKS = ['__lsan_do_leak_check', '__lsan_do_recoverable_leak_check'];
/** The runtime asks these for its default options, which the user's environment then overrides. */
const DEFAULT_OPTIONS = ['__asan_default_options', '__lsan_default_options'];
const NO_LEAK_CHECK = Buffer.from('detect_leaks=0\0');

export class LeakCheck {
  private readonly hooks = new Map<Address, (thread: Thread) => void>();
  /** For a runtime without symbols: whether `detect_leaks` has been set, by the user or by us. */
  private isDecided = false;

  constructor(
    private readonly process: RunnableProcess,
    private readonly sites: TrapSites,
    private readonly warn: Warn,
  ) {}

  /** Puts traps in a module that has just been loaded, if the sanitizer's runtime is in it. */
  adopt(module: Module): void {
    const mayHoldRuntime = module.kind === 'executable' || RUNTIME.test(basename(module.path));
    if (!mayHoldRuntime || !module.exported(EARLY_CHECKS[0])) return;
    if (module.symbol(FINAL_CHECKS[0])) {
      this.hook(module, FINAL_CHECKS, () => this.process.runUntraced());
      this.hook(module, EARLY_CHECKS, (thread) => this.skipCheck(thread));
    } else {
      this.isDecided = this.process.environment().some((entry) => /^\w*SAN_OPTIONS=.*detect_leaks=/s.test(entry));
      this.hook(module, DEFAULT_OPTIONS, (thread) => this.switchOff(thread));
    }
  }

  /** Returns whether the trap at `pc` is one of ours. The thread may then have moved, or been detached from. */
  reached(thread: Thread, pc: Address): boolean {
    this.hooks.get(pc)?.(thread);
    return this.hooks.has(pc);
  }

  /** An `exec` has replaced the code that had the traps. */
  forgetAll(): void {
    this.hooks.clear();
  }

  private hook(module: Module, names: readonly string[], act: (thread: Thread) => void): void {
    for (const address of names.flatMap((name) => module.addressOf(name) ?? [])) {
      this.hooks.set(address, act);
      this.sites.offer(address, this);
    }
  }

  private skipCheck(thread: Thread): void {
    returnAtOnce(thread, 0n);
    this.tellOfSkipping();
  }

  /**
   * The thread is at one of DEFAULT_OPTIONS. If that returns no options of the program's own, it is made to return
   * ours.
   */
  private switchOff(thread: Thread): void {
    const { process } = this;
    const own = attempt(() => readPath(process, callMethod(thread, thread.physical.pc, 0n)[0]));
    this.isDecided ||= own?.includes('detect_leaks=') ?? false;
    if (this.isDecided || own !== '') return;
    const options = attempt(() => process.allocate(NO_LEAK_CHECK.length));
    if (options === undefined) return;
    process.writeMemory(options, NO_LEAK_CHECK);
    returnAtOnce(thread, options);
    this.isDecided = true;
    this.warn(
      'Leak checking is off, because LeakSanitizer cannot run under a debugger and its runtime has no symbols.',
    );
  }

  private readonly tellOfSkipping = once(() =>
    this.warn('LeakSanitizer cannot check for leaks under a debugger, so only its check at the exit is made.'),
  );
}

/** For a thread at the first instruction of a function. */
function returnAtOnce({ id, physical }: Thread, result: bigint): void {
  const {
    architecture: { calls, registers },
    target,
  } = physical;
  const back = calls.returnPointAtEntry(target, physical);
  const changes = [
    [registers.pc, back.pc],
    [registers.sp, back.sp],
    [calls.resultRegisters.integer[0], result],
  ] as const;
  for (const [register, value] of changes) target.writeRegister(id, register, fromInteger(value, 8));
}
