import './accessors';

export type { FormatOptions } from './format';
export { type Scope, type ScopeOptions, scopesOf } from './scopes';
export { printable } from './strings';
export { Value } from './value';
export { type Children, childrenOf, type Group, type Row, type Variable } from './variable';
