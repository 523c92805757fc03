// Narrowing the search for a function to the units that `.debug_names` lists for it.
import { Listing, searchDebugNames } from '../../dwarf/index/debug-names';
import type { Unit } from '../../dwarf/info';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import { waitFor } from '../../support/not-ready';
import type { Background } from './background';
import { type DebugSections, scanInWorker } from './debug-sections';

const SECTIONS = ['.debug_names', '.debug_str'];
/** Up to this size of those sections, searching them takes less time than starting a worker. */
const LARGEST_SEARCHED = 16 << 20;

interface Search {
  found?: Uint32Array;
}

export class ListedNames {
  /** For each name that a worker was asked about, its answer once that has come. */
  private readonly searches = new Map<string, Search>();

  constructor(
    private readonly sections: DebugSections,
    private readonly background: Background,
  ) {}

  get size(): number {
    return this.sections.sizeOf('.debug_names');
  }

  /**
   * Those of `units` that may have a function or an inlined call of this name, which includes all that the section does
   * not cover. Undefined if the section is damaged, or is not about these units.
   */
  narrow(units: readonly Unit[], name: string): Unit[] | undefined {
    const pairs = this.search(name);
    if (!pairs) return undefined;
    const listings = new Map<number, Listing>();
    for (let at = 0; at < pairs.length; at += 2) listings.set(pairs[at], pairs[at + 1]);
    const compileUnits = units.filter(({ isTypeUnit }) => !isTypeUnit);
    if (compileUnits.filter(({ offset }) => listings.has(offset)).length !== pairs.length / 2) return undefined;
    return compileUnits.filter(({ offset }) => listings.get(offset) !== Listing.lacksName);
  }

  private search(name: string): Uint32Array | undefined {
    const { sections, background } = this;
    const search = cached(this.searches, name, (): Search => ({}));
    const run = async (cancelled: AbortSignal): Promise<boolean> => {
      const bytes = await scanInWorker('listed', { own: sections }, SECTIONS, cancelled, { name });
      search.found = bytes && new Uint32Array(bytes.buffer);
      return bytes !== undefined;
    };
    if (this.size + sections.sizeOf('.debug_str') > LARGEST_SEARCHED && !search.found && !background.hasEnded(search))
      waitFor(() => background.wait(background.start(search, () => ({ size: 0, position: () => 0, run }))));
    return (search.found ??= attempt(() => {
      const [names, strings] = SECTIONS.map((section) => sections.section(section));
      return names && strings && searchDebugNames(names, strings, name);
    }));
  }
}
