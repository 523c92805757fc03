export { complete, type Completions } from './completions';
export { assignExpression, type EvaluationOptions } from './evaluate';
export type { Suggestion } from './suggestions';
