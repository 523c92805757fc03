// What this layer adds to the library. docs/library.md describes it.
export { complete, type Completions } from './completions';
export { assignExpression, type EvaluationOptions } from './evaluate';
export { applySuffixes, splitSuffixes, type Suffixed } from './suffixes';
export type { Suggestion } from './suggestions';
