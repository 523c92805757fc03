// Structs, classes and unions, and their fields.
import type { Die } from '../../dwarf/info';
import type { Language } from '../language';
import type { Owner } from '../owned';
import { AnyType } from './any-type';
import type { Type } from './type';

/** A data member, a static member or a base class of a struct. */
export interface Field {
  /** Undefined for an anonymous struct or union. A base class goes by the name of its type. */
  readonly name?: string;
  readonly type: Type;
  readonly role: 'member' | 'base' | 'static';
  /** From the start of the object. Undefined for a virtual base, whose place depends on the object, and for a static. */
  readonly bitOffset?: number;
  /** For a bit field. */
  readonly bitSize?: number;
  /** For a bit field whose bits count from the top of each byte, and whose highest come first. @internal */
  readonly isBigEndian?: boolean;
  /** Added by the compiler, as the pointer to the virtual table is. */
  readonly isArtificial: boolean;
  /** @internal */
  readonly die: Die;
}

/** The alternatives of a Rust enum (DWARF 5 §5.7.10). */
export interface VariantPart {
  /** Undefined if there is only one variant. */
  readonly discriminant?: Field;
  /**
   * The variant with no `tag` is chosen by every other value of the discriminant, which then overlaps that variant's
   * own data.
   */
  readonly variants: readonly { readonly tag?: bigint; readonly field: Field }[];
}

/** @internal */
export interface StructDefinition {
  /** The objfile that describes it, which `objfileOf` gives in full. */
  readonly owner: Owner;
  readonly die: Die;
  readonly language: Language;
  fields(): readonly Field[];
  variantPart(): VariantPart | undefined;
  templateArguments(): readonly (Type | bigint)[];
  /** For a mere declaration, the type as another unit defines it. */
  completion(): StructType | undefined;
}

/** A struct, class or union. */
export class StructType extends AnyType {
  readonly kind = 'struct';

  /** @internal */
  constructor(
    readonly spelling: string,
    readonly keyword: 'struct' | 'class' | 'union',
    private readonly statedSize: number | undefined,
    /** @internal */ readonly definition: StructDefinition,
  ) {
    super();
  }

  get size(): number | undefined {
    return this.resolved.statedSize;
  }

  get fields(): readonly Field[] {
    countAncestors(this.resolved, 0);
    return this.resolved.definition.fields();
  }

  /** The types and numbers between its angle brackets, as far as the compiler recorded them. */
  get templateArguments(): readonly (Type | bigint)[] {
    return this.resolved.definition.templateArguments();
  }

  /** Whether this unit defines it. Finding a definition elsewhere may index the whole program. @internal */
  get isDefinedInUnit(): boolean {
    return this.statedSize !== undefined;
  }

  /** @internal */
  override get isRust(): boolean {
    return this.definition.language === 'rust';
  }

  override get resolved(): StructType {
    return this.statedSize === undefined ? (this.definition.completion() ?? this) : this;
  }
}

const DEEPEST_ANCESTRY = 1000;
const MOST_ANCESTORS = 100_000;
const counts = new WeakMap<StructType, number>();

/**
 * Counts a struct's bases and anonymous members, and throws unless they form a tree of a sane size. Every search for a
 * member walks that tree, and forty damaged classes that each had the next as a base twice would take 2^40 steps.
 */
function countAncestors(type: StructType, depth: number): number {
  const known = counts.get(type);
  if (known !== undefined) return known;
  const { definition } = type;
  if (depth > DEEPEST_ANCESTRY) definition.die.fail('a struct is a base or a member of itself');
  let count = 0;
  for (const { role, name, type: held } of definition.fields()) {
    const inner = role === 'base' || name === undefined ? held.resolved : undefined;
    if (inner?.kind === 'struct') count += 1 + countAncestors(inner, depth + 1);
  }
  if (count > MOST_ANCESTORS) definition.die.fail(`a class has more than ${MOST_ANCESTORS} bases`);
  counts.set(type, count);
  return count;
}
