// The features that run and stop the program.
import { breakpoints } from './breakpoints';
import { dataBreakpoints } from './data-breakpoints';
import { downloads } from './downloads';
import { exceptions } from './exceptions';
import { execution } from './execution';
import type { Feature } from './feature';
import { lifecycle } from './lifecycle';
import { machine } from './machine';
import { modules } from './modules';
import { stack } from './stack';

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
