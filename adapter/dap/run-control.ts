// The features that run and stop the program.
import { breakpoints } from './breakpoints';
import { execution } from './execution';
import type { Feature } from './feature';
import { lifecycle } from './lifecycle';
import { stack } from './stack';

export const RUN_CONTROL: readonly Feature[] = [lifecycle, breakpoints, execution, stack];
