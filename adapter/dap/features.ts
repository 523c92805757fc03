// Everything that the adapter answers.
import { evaluate } from './evaluate';
import type { Feature } from './feature';
import { RUN_CONTROL } from './run-control';
import { variables } from './variables';

export const FEATURES: readonly Feature[] = [...RUN_CONTROL, variables, evaluate];
