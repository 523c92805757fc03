// What a Rust path means in a frame.
import { scopesOf } from '../symtab/names';
import type { Origin } from '../values/value';

/** Names are searched outward from the frame's module, which makes `self::` and `super::` needless. */
export function resolveRustPath({ frame }: Origin, name: string): string {
  const die = name.startsWith('crate::') ? frame?.block?.instance?.die : undefined;
  return die ? name.replace('crate', () => `::${scopesOf(die)[0]?.name}`) : name.replace(/^((self|super)::)+/, '');
}
