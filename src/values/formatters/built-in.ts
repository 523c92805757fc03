import type { Formatter } from '../view';
import { CPP_ITERATORS } from './cpp-iterators';
import { CPP_NODES } from './cpp-nodes';
import { CPP_SEQUENCES } from './cpp-sequences';
import { CPP_STRINGS } from './cpp-strings';
import { CPP_WRAPPERS } from './cpp-wrappers';
import { RUST_COLLECTIONS } from './rust-collections';
import { RUST_POINTERS } from './rust-pointers';
import { RUST_WRAPPERS } from './rust-wrappers';

export const BUILT_IN: readonly Formatter[] = [
  ...CPP_STRINGS,
  ...CPP_SEQUENCES,
  ...CPP_NODES,
  ...CPP_WRAPPERS,
  ...CPP_ITERATORS,
  ...RUST_POINTERS,
  ...RUST_COLLECTIONS,
  ...RUST_WRAPPERS,
];
