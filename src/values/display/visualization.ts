// What natvis makes of a value. Unlike a formatter's view it is only shown: it never changes what an expression means.
import type { Program } from '../../symtab/program';
import type { Sequence } from './sequence';
import type { Value } from '../value';
import type { Row } from '../variables/variable';

/** Each method gives undefined to leave that aspect as it would be without. */
export interface Visualization {
  /** Its line: pieces of text, and the values to show between them. */
  line(): readonly (string | Value)[] | undefined;
  /** The string that it stands for. */
  text(): Value | undefined;
  expansion(): Expansion | undefined;
}

export interface Expansion {
  named(): Row[];
  readonly elements: Sequence<Row>;
  readonly hidesRawView: boolean;
}

export type Visualizer = (value: Value) => Visualization | undefined;

const visualizers = new WeakMap<Program, Visualizer>();
let isSuspended = false;

export function setVisualizer(program: Program, visualizer: Visualizer): void {
  visualizers.set(program, visualizer);
}

/**
 * Runs `work` with natvis switched off. Natvis's own expressions must not see its rows, which may be made from those
 * very expressions.
 */
export function withoutVisualizers<T>(work: () => T): T {
  const outer = isSuspended;
  isSuspended = true;
  try {
    return work();
  } finally {
    isSuspended = outer;
  }
}

export function visualizationOf(value: Value): Visualization | undefined {
  if (isSuspended || value.isRaw || value.place.kind === 'unavailable') return undefined;
  return value.appearance.visualization ?? visualizers.get(value.origin.program)?.(value);
}
