// Everything that the adapter answers.
import { breakpoints } from './breakpoints';
import { evaluate } from './evaluate';
import { execution } from './execution';
import type { Feature } from './feature';
import { lifecycle } from './lifecycle';
import { stack } from './stack';
import { variables } from './variables';

export const FEATURES: readonly Feature[] = [lifecycle, breakpoints, execution, stack, variables, evaluate];
