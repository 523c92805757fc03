// What this layer adds to the library.
export { type Children, childrenOf } from './display/children';
/** @internal */
export { type Preview, Previews } from './display/previews';
export type { FormatOptions } from './display/style';
export { type Scope, type ScopeOptions, scopesOf } from './variables/scopes';
export { printable } from './display/strings';
/** @internal */
export { printableMessage } from './display/strings';
export { Value } from './value';
export { declarationOf, type Group, type Row, type Variable } from './variables/variable';
export type { Element, Formatter, View } from './display/view';
