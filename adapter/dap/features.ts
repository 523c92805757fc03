// Every request that the adapter answers, apart from `initialize` and `cancel`, which are the server's own.
//
// To add a request, give it a handler in the file of requests/ that has its subject, and put its `supports…` flag in
// that file's `capabilities`. For a new subject, write a new file that exports a Feature, and list it here.
import { explorer } from '../explorer/feature';
import type { Feature } from './feature';
import { breakpoints } from './requests/breakpoints';
import { dataBreakpoints } from './requests/data-breakpoints';
import { evaluate } from './requests/evaluate';
import { exceptions } from './requests/exceptions';
import { execution } from './requests/execution';
import { history } from './requests/history';
import { lifecycle } from './requests/lifecycle';
import { memory } from './requests/memory';
import { modules } from './requests/modules';
import { source } from './requests/source';
import { stack } from './requests/stack';
import { variables } from './requests/variables';

/** No two features have a request of the same name, so their order does not matter. */
export const FEATURES: readonly Feature[] = [
  lifecycle,
  breakpoints,
  dataBreakpoints,
  exceptions,
  execution,
  history,
  stack,
  variables,
  evaluate,
  memory,
  modules,
  source,
  explorer,
];
