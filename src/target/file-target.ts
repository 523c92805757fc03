// The Target of a program that is only opened.
import type { Architecture } from '../arch/architecture';
import { relocateInPlace } from './linker/relocations';
import type { Address } from '../support/address';
import { DebuggerError } from '../support/errors';
import type { Module } from './linker/module';
import type { Target, ThreadLocalStorage } from './target';
import { unavailable } from './linker/thread-local';

/** A program that is not running. Its memory is what the file says that it starts with. */
export class FileTarget implements Target {
  readonly generation = 0;
  readonly supportsThreadLocals = false;

  constructor(private readonly module: Module) {}

  get architecture(): Architecture {
    return this.module.architecture;
  }

  readMemory(address: Address, length: number): Buffer {
    const { elf } = this.module;
    const start = Number(address);
    const segment = elf.loadSegmentAt(start);
    if (!segment) return Buffer.alloc(0);
    const bytes = elf.image(segment, start, length);
    relocateInPlace(elf, start, bytes, (index) => BigInt(this.module.dynamicSymbols()?.symbol(index).address ?? 0));
    return bytes;
  }

  readRegister(): undefined {
    return undefined;
  }

  readThreadLocal(_threadId: number | undefined, module: Module): ThreadLocalStorage {
    return unavailable(module, 'there is no process, and only a running thread has a copy');
  }

  writeMemory(): never {
    return this.refuse();
  }

  writeRegister(): never {
    return this.refuse();
  }

  allocate(): never {
    return this.refuse();
  }

  callFunction(): never {
    return this.refuse();
  }

  private refuse(): never {
    throw new DebuggerError(`${this.module.path} is not running, so nothing in it can be changed.`);
  }
}
