// Remembers where steps from a line can end. A loop steps from the same few lines again and again.
import type { Viewpoint } from '../../frames/stack';
import type { Address, Range } from '../../support/address';
import { cached } from '../../support/collections';
import type { SourcePosition } from '../../symtab/sal';
import { arrivalAt, arrivalInPlace, type CurrentLine, stepRangeAround } from './line-arrival';
import type { StepFilter } from './user-code';

/** The latest for each line. Stepping it in another way replaces it. */
const memories = new WeakMap<SourcePosition, LineMemory>();

/** The answers of line-arrival.ts for one line and one way of stepping it. They depend only on debug information. */
export class LineMemory {
  private readonly arrivals = new Map<Address, Viewpoint | undefined>();
  private readonly inPlace = new Map<Address, Viewpoint | undefined>();
  private readonly ranges = new Map<Address, Range>();

  private constructor(
    private readonly line: CurrentLine,
    private readonly entersCalls: boolean,
    private readonly filter: StepFilter,
  ) {}

  static of(line: CurrentLine, entersCalls: boolean, filter: StepFilter): LineMemory {
    const known = memories.get(line.position);
    if (known?.line.instance === line.instance && known.entersCalls === entersCalls && known.filter.equals(filter))
      return known;
    const memory = new LineMemory(line, entersCalls, filter);
    memories.set(line.position, memory);
    return memory;
  }

  arrivalAt(pc: Address): Viewpoint | undefined {
    return cached(this.arrivals, pc, () => arrivalAt(pc, this.line, this.entersCalls, this.filter));
  }

  arrivalInPlace(pc: Address): Viewpoint | undefined {
    return cached(this.inPlace, pc, () => arrivalInPlace(pc, this.line, this.entersCalls, this.filter));
  }

  stepRangeAround(pc: Address): Range {
    return cached(this.ranges, pc, () => {
      const { outermost, owner } = this.line.instance;
      const { module } = owner;
      const mayEndAt = (address: number): boolean => this.arrivalAt(module.toAddress(address)) !== undefined;
      const { start, end } = stepRangeAround(module.toFileAddress(pc), outermost, mayEndAt);
      return { start: module.toAddress(start), end: module.toAddress(end) };
    });
  }
}
