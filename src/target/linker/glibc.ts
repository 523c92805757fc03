// glibc's bookkeeping of thread-local storage. Its structures change between versions, so it exports their layout for
// debuggers: each `_thread_db_TYPE_FIELD` symbol is three 32-bit numbers, the field's size in bits, count and offset.
import type { Address } from '../../support/address';
import { fail } from '../../support/errors';
import { apply, choose, constant, load, plus, UNDECIDED } from '../conditions/tree';
import { addressIn } from './module';
import { readExactly, readWord, type ThreadView } from '../target';
import type { CLibrary } from './thread-local';

const UNALLOCATED = 2n ** 64n - 1n;
/** The slot list has one part for every 62 modules. If it seems to have more parts than this, it is a damaged cycle. */
const MOST_PARTS = 10_000;

export const glibc: CLibrary = {
  isIn: (modules) =>
    ['gnu_get_libc_version', '_thread_db_link_map_l_tls_modid'].some((name) => addressIn(modules, name)),

  moduleId: (thread, _module, linkMap) => new Structures(thread).field(linkMap, 'link_map_l_tls_modid'),

  block(thread, module, linkMap) {
    const structures = new Structures(thread);
    const layout = module.architecture.threadLocals;
    // Zero and the negative values say that the module has no place in the static area, which every thread has.
    const staticOffset = BigInt.asIntN(64, structures.field(linkMap, 'link_map_l_tls_offset'));
    if (staticOffset > 0n) return thread.threadPointer + layout.glibcBlockOffset(staticOffset);

    const id = this.moduleId(thread, module, linkMap);
    const loadedIn = structures.generationOf(id, linkMap);
    if (loadedIn === undefined) return 'loading';
    const vector = readWord(thread.memory, thread.threadPointer + layout.vectorOffset.glibc);
    // An older vector may be too short for this id, or hold the block of an unloaded module that had it before.
    if (structures.field(vector, 'dtv_t_counter') < loadedIn) return 'untouched';
    const block = structures.field(structures.element(vector, 'dtv_dtv', id), 'dtv_t_pointer_val');
    return block === UNALLOCATED || block === 0n ? 'untouched' : block;
  },

  locate(thread, module, linkMap, threadPointer) {
    const structures = new Structures(thread);
    const id = this.moduleId(thread, module, linkMap);
    const loadedIn = structures.generationOf(id, linkMap);
    if (loadedIn === undefined) return undefined;
    const vector = load(plus(threadPointer, module.architecture.threadLocals.vectorOffset.glibc), 8);
    const generation = load(plus(vector, structures.element(0n, 'dtv_t_counter', 0n)), 8);
    const entry = structures.element(0n, 'dtv_dtv', id);
    const block = load(plus(vector, structures.element(entry, 'dtv_t_pointer_val', 0n)), 8);
    // Neither 0 nor UNALLOCATED is positive.
    const allocated = choose(apply('less', constant(0), block), block, UNDECIDED);
    return choose(apply('lessUnsigned', generation, constant(loadedIn)), UNDECIDED, allocated);
  },
};

class Structures {
  constructor(private readonly thread: ThreadView) {}

  field(structure: Address, name: string): bigint {
    return readWord(this.thread.memory, this.element(structure, name, 0n));
  }

  element(structure: Address, name: string, index: bigint): Address {
    const layout = readExactly(this.thread.memory, this.symbol(`_thread_db_${name}`), 12);
    return structure + BigInt(layout.readUInt32LE(8)) + index * BigInt(layout.readUInt32LE(0) >>> 3);
  }

  /** The generation in which a module took its id. Undefined until `dlopen` has relocated it. */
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
    // Before version 2.34 they are in libpthread, which a program may not load.
    return (
      addressIn(this.thread.modules, name) ?? fail(`this glibc does not describe its structures (it has no ${name})`)
    );
  }
}
