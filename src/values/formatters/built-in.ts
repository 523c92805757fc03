// The list of all built-in formatters. To add one, write its `view` in a file of cpp/, rust/ or libraries/, with the
// helpers in shared/, and add it to the list that the file exports. A new file's list must be added here too.
import type { BuiltInFormatter } from '../display/view';
import { COROUTINES } from './coroutines';
import { CPP_ERASED } from './cpp/function-and-any';
import { CPP_ERRORS } from './cpp/errors';
import { CPP_ITERATORS } from './cpp/iterators';
import { CPP_LOCKS } from './cpp/locks';
import { CPP_NODES } from './cpp/node-containers';
import { CPP_POLYMORPHIC } from './cpp/polymorphic';
import { CPP_RANGES } from './cpp/ranges';
import { CPP_SEQUENCES } from './cpp/sequences';
import { CPP_STRINGS } from './cpp/strings';
import { CPP_WRAPPERS } from './cpp/wrappers';
import { EIGEN } from './libraries/eigen';
import { JSON_VALUES } from './libraries/json';
import { QT_CONTAINERS } from './libraries/qt-containers';
import { QT_VALUES } from './libraries/qt-values';
import { RUST_COLLECTIONS } from './rust/collections';
import { RUST_ERRORS } from './rust/errors';
import { RUST_POINTERS } from './rust/pointers';
import { RUST_TOKIO } from './libraries/tokio';
import { RUST_WRAPPERS } from './rust/wrappers';

/**
 * Only the first formatter whose `type` matches is asked. CPP_POLYMORPHIC matches almost any class, so it stays last.
 */
export const BUILT_IN: readonly BuiltInFormatter[] = [
  ...CPP_STRINGS,
  ...CPP_SEQUENCES,
  ...CPP_NODES,
  ...CPP_WRAPPERS,
  ...CPP_ITERATORS,
  ...CPP_ERASED,
  ...CPP_ERRORS,
  ...CPP_LOCKS,
  ...CPP_RANGES,
  ...COROUTINES,
  ...RUST_POINTERS,
  ...RUST_COLLECTIONS,
  ...RUST_WRAPPERS,
  ...RUST_ERRORS,
  ...RUST_TOKIO,
  ...QT_VALUES,
  ...QT_CONTAINERS,
  ...EIGEN,
  ...JSON_VALUES,
  ...CPP_POLYMORPHIC,
];
