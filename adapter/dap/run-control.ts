// The features that run and stop the program.
import { breakpoints } from './requests/breakpoints';
import { dataBreakpoints } from './requests/data-breakpoints';
import { downloads } from './events/downloads';
import { exceptions } from './requests/exceptions';
import { execution } from './requests/execution';
import type { Feature } from './feature';
import { lifecycle } from './requests/lifecycle';
import { machine } from './requests/machine';
import { modules } from './requests/modules';
import { stack } from './requests/stack';

export const RUN_CONTROL: readonly Feature[] = [
  lifecycle,
  breakpoints,
  dataBreakpoints,
  exceptions,
  execution,
  stack,
  machine,
  modules,
  downloads,
];
