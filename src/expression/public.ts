export { complete, type Completions } from './completions';
export { assignExpression, type EvaluationOptions } from './evaluate';
export { applySuffixes, splitSuffixes, type Suffixed } from './suffixes';
export type { Suggestion } from './suggestions';
