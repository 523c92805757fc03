// What this layer adds to the library.
export { type Declaration, type Meaning, SourceFile, symtabsOfFile } from './source-file';
export { SourceFunction, type SourceVariable } from './source-function';
export type { Token } from './tokens';
export { FrameNames, watchExpression, valueOnStack } from './frame-names';
export { type Home, type Storage, storageOf } from './storage';
export {
  blockAtPlace,
  isEdited,
  isFromSystem,
  namedSymbols,
  type NamedSymbol,
  isSystemModule,
  isNewerThanProgram,
  primaryPathOf,
} from './outline';
/** @internal */
export { isCompilerGenerated } from './outline';
export { type ListedInstruction, listingOf } from './listing';
export { ownsThreadLocals, threadLocalCopies, type ThreadLocalCopy } from './across-threads';
/** @internal */
export { expressionOnStack } from './frame-names';
