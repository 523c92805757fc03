export type { EvaluationOptions } from './evaluate';
