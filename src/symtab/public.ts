// What this layer adds to the library.
export type { AddressClass } from './address-class';
export { Block, BlockIterator, type BlockKind } from './block';
export { CompunitSymtab } from './compunit';
export type { CodeLocation } from './lookup/code-location';
export type { Language } from './language';
export type { LookupOptions, LookupResult } from './lookup/lookup';
export { Macro, MacroTable } from './macros';
export { Objfile } from './objfile';
export { Program, type ProgramOptions } from './program';
export { Sal, type SourcePosition } from './sal';
export type { SearchKind } from './lookup/search';
export { DebugSymbol, type Domain } from './symbol';
export { type LineTableEntry, Symtab } from './symtab';
export type { Enumerator, Field, ResolvedType, Type } from './types/type';
/** @internal */
export type { Indexing } from './loading/background';
