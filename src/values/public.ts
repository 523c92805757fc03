import './accessors';
import './views';

export { type Children, childrenOf } from './children';
export type { FormatOptions } from './format';
export { type Scope, type ScopeOptions, scopesOf } from './scopes';
export { printable } from './strings';
export { Value } from './value';
export { declarationOf, type Group, type Row, type Variable } from './variable';
export type { Element, Formatter, View } from './view';
