// The engine's public interface, which each layer lists for itself. docs/library.md describes it.
export * from './analysis/public';
export * from './control/public';
export * from './expression/public';
export * from './values/public';
export * from './frames/public';
export * from './symtab/public';
export { type Address, hex, type Range } from './support/address';
export { attempt, DebuggerError, FormatError, InvalidObjectError, messageOf } from './support/errors';
/** @internal */
export { ignore } from './support/errors';
/** @internal */
export { checkConfig } from './control/start/config';
/** @internal */
export { keysOf } from './control/start/config-keys';
/** @internal */
export type { AdapterConfig } from './control/start/config-types';
/** @internal */
export { readEnvFile } from './control/start/env-file';
/** @internal */
export { ifReady, whenReady } from './support/not-ready';
