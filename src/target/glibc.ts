// glibc's bookkeeping of thread-local storage. Its structures change between versions, so it exports their layout for
// debuggers: each `_thread_db_TYPE_FIELD` symbol is three 32-bit numbers, the field's size in bits, count and offset.
import type { Address } from '../support/address';
import { DebuggerError } from '../support/errors';
import { addressIn, type Module } from './module';
import { readExactly, readWord, type ThreadView } from './target';

const UNALLOCATED = 2n ** 64n - 1n;
/** A slot list has a part for every 62 modules, so a longer one is a cycle. */
const MOST_PARTS = 10_000;

export function isGlibc(modules: readonly Module[]): boolean {
  return addressIn(modules, '_thread_db_link_map_l_tls_modid') !== undefined;
}

/** Where a thread's block for a module is. Undefined until the thread has touched it. */
export function glibcBlock(thread: ThreadView, _module: Module, linkMap: Address): Address | undefined {
  const glibc = new Structures(thread);
  // Zero and the negative values say that the module has no place in the static area, which every thread has.
  const staticOffset = BigInt.asIntN(64, glibc.field(linkMap, 'link_map_l_tls_offset'));
  if (staticOffset > 0n) return thread.threadPointer - staticOffset;

  const id = glibc.field(linkMap, 'link_map_l_tls_modid');
  const vector = glibc.field(thread.threadPointer, 'pthread_dtvp');
  const loadedIn = glibc.generationOf(id, linkMap);
  // An older vector may be too short for this id, or hold the block of an unloaded module that had it before.
  if (loadedIn === undefined || glibc.field(vector, 'dtv_t_counter') < loadedIn) return undefined;
  const block = glibc.field(glibc.element(vector, 'dtv_dtv', id), 'dtv_t_pointer_val');
  return block === UNALLOCATED || block === 0n ? undefined : block;
}

class Structures {
  constructor(private readonly thread: ThreadView) {}

  field(structure: Address, name: string): bigint {
    return readWord(this.thread.memory, this.element(structure, name, 0n));
  }

  element(structure: Address, name: string, index: bigint): Address {
    const layout = readExactly(this.thread.memory, this.symbol(`_thread_db_${name}`), 12);
    return structure + BigInt(layout.readUInt32LE(8)) + index * BigInt(layout.readUInt32LE(0) / 8);
  }

  /** The generation in which a module took its id. Undefined while `dlopen` has yet to record it. */
  generationOf(id: bigint, linkMap: Address): bigint | undefined {
    let part = this.firstSlotList();
    for (let parts = 0, index = id; part !== 0n && parts < MOST_PARTS; parts++) {
      const length = this.field(part, 'dtv_slotinfo_list_len');
      if (index < length) {
        const slot = this.element(part, 'dtv_slotinfo_list_slotinfo', index);
        const generation = this.field(slot, 'dtv_slotinfo_gen');
        return this.field(slot, 'dtv_slotinfo_map') === linkMap && generation > 0n ? generation : undefined;
      }
      index -= length;
      part = this.field(part, 'dtv_slotinfo_list_next');
    }
    return undefined;
  }

  private firstSlotList(): Address {
    // A static program has the list in a variable of its own.
    const variable = this.thread.modules[0].addressOf('_dl_tls_dtv_slotinfo_list');
    if (variable !== undefined) return readWord(this.thread.memory, variable);
    return this.field(this.symbol('_rtld_global'), 'rtld_global__dl_tls_dtv_slotinfo_list');
  }

  private symbol(name: string): Address {
    const address = addressIn(this.thread.modules, name);
    if (address === undefined) throw new DebuggerError(`The C library does not export ${name}.`);
    return address;
  }
}
