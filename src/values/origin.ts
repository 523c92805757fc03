// The context that every read of a value starts from.
import type { Frame } from '../frames/frame';
import type { Program } from '../symtab/program';

/** What a value was read from. */
export interface Origin {
  readonly program: Program;
  readonly frame?: Frame;
}
