// Working out from a symbol's DWARF entry how its value is found.
import { At, Op, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import type { Expression } from '../dwarf/lists';
import type { FileAddress } from '../support/address';
import type { Module } from '../target/linker/module';
import { statedLinkageName } from './names/names';

/**
 * How to find a symbol's value. The classes from `register` to `local` describe fixed places that older debug formats
 * had; DWARF states all of those as expressions, which are `computed`.
 */
export type AddressClass =
  | 'undef'
  | 'const'
  | 'static'
  | 'register'
  | 'arg'
  | 'ref-arg'
  | 'regparm-addr'
  | 'local'
  | 'typedef'
  | 'label'
  | 'block'
  | 'const-bytes'
  | 'unresolved'
  | 'optimized-out'
  | 'computed'
  | 'thread-local';

/** What this file needs of an Objfile. */
interface LinkedFile {
  readonly module: Module;
  firstThreadLocals(): readonly string[];
}

/** @internal */
export function addressClassOf(die: Die, objfile: LinkedFile): AddressClass {
  switch (die.tag) {
    case Tag.subprogram:
    case Tag.inlined_subroutine:
      return 'block';
    case Tag.enumerator:
      return 'const';
    case Tag.label:
      return die.has(At.low_pc) ? 'label' : 'optimized-out';
    case Tag.variable:
    case Tag.formal_parameter:
    case Tag.constant:
    case Tag.member:
    case Tag.template_value_parameter:
      return classOfObject(die, objfile);
    default:
      return 'typedef';
  }
}

function classOfObject(die: Die, objfile: LinkedFile): AddressClass {
  const { module } = objfile;
  const placed = die.lineage().find((entry) => entry.has(At.location) || entry.has(At.const_value));
  if (!placed) return isLeftToLinker(die, module) ? 'unresolved' : 'optimized-out';
  if (!placed.has(At.location)) return placed.constant(At.const_value) === undefined ? 'const-bytes' : 'const';
  const code = placed.block(At.location);
  if (!code) return 'computed';
  if (code.done) return 'optimized-out';
  const fixed = fixedLocation({ code, unit: placed.unit }, module);
  if (!fixed) return 'computed';
  if ('address' in fixed) return module.elf.isAllocated(fixed.address) ? 'static' : 'optimized-out';
  const isDropped = fixed.offset === undefined || (fixed.offset === 0 && !isFirstThreadLocal(die, objfile));
  return isDropped ? 'optimized-out' : 'thread-local';
}

/**
 * Whether the thread-local at offset 0 is really this one. GNU ld also gives offset 0 to each thread-local that it
 * drops, so only the ELF symbol table tells which variable is there.
 */
function isFirstThreadLocal(die: Die, objfile: LinkedFile): boolean {
  const names = objfile.firstThreadLocals();
  // A mangled name, and a local static's name such as `count.1`, both contain the identifier.
  const [linkageName, identifier = ''] = [statedLinkageName(die), die.name];
  const isOwn = (name: string): boolean =>
    linkageName
      ? name.startsWith(linkageName)
      : name.split('.').includes(identifier) || name.includes(`${identifier.length}${identifier}`);
  return names.length === 0 || names.some(isOwn);
}

/**
 * Whether only the ELF symbols can say where the variable is. That holds for a declaration, and for an alias such as
 * glibc's `tzname`, which is a definition with no location.
 */
function isLeftToLinker(die: Die, module: Module): boolean {
  if (!die.holderOf(At.external)) return false;
  return isDeclaration(die) || module.symbol(statedLinkageName(die) ?? die.name ?? '') !== undefined;
}

/**
 * A definition refers to its declaration by `DW_AT_specification`, but does not inherit `DW_AT_declaration` from it.
 */
function isDeclaration(die: Die): boolean {
  const chain = die.lineage();
  return chain.find((entry) => entry.has(At.declaration) || entry.has(At.specification))?.has(At.declaration) ?? false;
}

/**
 * The constant address or thread-local offset that a location expression gives. Undefined if the expression does more
 * than that. The offset is undefined if it lies outside the module's thread-local segment.
 */
export function fixedLocation(
  expression: Expression,
  module: Module,
): { address: FileAddress } | { offset: number | undefined } | undefined {
  const code = expression.code.fork();
  const op: Op = code.u8();
  const isIndexed = op === Op.addrx || op === Op.GNU_addr_index || op === Op.constx || op === Op.GNU_const_index;
  const isAddress = op === Op.addr || op === Op.addrx || op === Op.GNU_addr_index;
  let operand: number | undefined;
  if (isIndexed) operand = expression.unit?.addressEntry(code.uleb()).u64();
  else if (op === Op.addr || op === Op.const8u) operand = code.u64();
  else if (op === Op.const4u) operand = code.u32();
  if (operand === undefined) return undefined;
  if (code.done) return isAddress ? { address: operand } : undefined;
  const next: Op = code.u8();
  if (!code.done || (next !== Op.form_tls_address && next !== Op.GNU_push_tls_address)) return undefined;

  const segment = module.threadLocalSegment;
  // With -gsplit-dwarf, GCC writes the variable's address within the segment where its offset belongs.
  const isMisplaced =
    isIndexed && segment && operand >= segment.address && /^GNU/.test(expression.unit?.root.string(At.producer) ?? '');
  const offset = isMisplaced ? operand - segment.address : operand;
  return { offset: segment && offset < segment.memorySize ? offset : undefined };
}
