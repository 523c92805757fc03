// Types. Each refers to others through a function, so that none is read before it is needed and cycles cost nothing.
import { inspect } from 'node:util';
import type { Die } from '../../dwarf/info';
import { cached, once } from '../../support/collections';
import { checkAncestry } from './ancestry';
import type { Language } from '../language';
import type { Objfile } from '../objfile';
import { abbreviate } from './type-abbreviation';
import { nameOf } from './type-names';

const shortNames = new WeakMap<AnyType, string>();

/** A type with its typedefs and qualifiers taken off. */
export type ResolvedType =
  VoidType | BaseType | PointerType | MemberPointerType | ArrayType | StructType | EnumType | FunctionType;
export type Type = ResolvedType | AliasType;

export type BaseEncoding =
  'signed' | 'unsigned' | 'boolean' | 'signed-char' | 'unsigned-char' | 'unicode' | 'float' | 'complex' | 'opaque';

/** What the encoding and the size of a number leave open. */
export interface Representation {
  readonly isBigEndian?: boolean;
  /** Of a floating-point number, or of each part of a complex one. `quad` is IEEE binary128, whatever its name. */
  readonly format?: 'decimal' | 'quad' | 'signed' | 'unsigned';
}

/** Of aliases, or of arrays of arrays. A longer one is a cycle in damaged debug information. */
const LONGEST_CHAIN = 200;

abstract class AnyType {
  /** In bytes. Undefined for an incomplete type. */
  abstract get size(): number | undefined;

  /** As it would be written in a cast. */
  get name(): string {
    return nameOf(this as unknown as Type);
  }

  /** Without the default arguments and inner namespaces of the standard libraries: `std::vector<std::string>`. */
  get shortName(): string {
    return cached(shortNames, this, () => abbreviate(this.name));
  }

  get resolved(): ResolvedType {
    return this as unknown as ResolvedType;
  }

  /** Whether it comes from Rust, which has its own way of writing types and values. @internal */
  get isRust(): boolean {
    return false;
  }

  toString(): string {
    return this.name;
  }

  [inspect.custom](): string {
    return `[Type: ${this.name}]`;
  }
}

export class VoidType extends AnyType {
  readonly kind = 'void';

  constructor(readonly spelling = 'void') {
    super();
  }

  get size(): undefined {
    return undefined;
  }
}

/** Stands for a type that cannot be read. Nothing has a size or a value through it, and what is around it is unharmed. */
export const DAMAGED = new VoidType('<damaged type>');

export class BaseType extends AnyType {
  readonly kind = 'base';

  constructor(
    readonly spelling: string,
    readonly size: number,
    readonly encoding: BaseEncoding,
    private readonly language?: Language,
    /** @internal */ readonly representation: Representation = {},
  ) {
    super();
  }

  /** @internal */
  override get isRust(): boolean {
    return this.language === 'rust';
  }

  get isSigned(): boolean {
    return this.encoding === 'signed' || this.encoding === 'signed-char';
  }

  get isInteger(): boolean {
    return this.encoding !== 'float' && this.encoding !== 'complex' && this.encoding !== 'opaque';
  }
}

/** A type that is built on another. */
abstract class DerivedType extends AnyType {
  private readonly readTarget: () => Type;

  constructor(target: () => Type) {
    super();
    this.readTarget = once(target);
  }

  /** What it points to, holds, returns or stands for. */
  get target(): Type {
    return this.readTarget();
  }
}

export class PointerType extends DerivedType {
  readonly kind = 'pointer';
  readonly size = 8;

  /** Rust gives its pointers a `spelling` of their own. */
  constructor(
    target: () => Type,
    readonly sigil: '*' | '&' | '&&' = '*',
    readonly spelling?: string,
  ) {
    super(target);
  }

  get isReference(): boolean {
    return this.sigil !== '*';
  }

  /** A Rust reference or `Box`: a pointer that is always valid, and stands for what it points to. @internal */
  get isTransparent(): boolean {
    return /^(&|alloc::boxed::Box<)/.test(this.spelling ?? '');
  }

  /** @internal */
  override get isRust(): boolean {
    return this.spelling !== undefined && this.spelling !== 'std::nullptr_t';
  }
}

export class MemberPointerType extends DerivedType {
  readonly kind = 'member-pointer';

  constructor(
    target: () => Type,
    readonly container: () => Type,
  ) {
    super(target);
  }

  get size(): number {
    return this.target.resolved.kind === 'function' ? 16 : 8;
  }
}

export class ArrayType extends DerivedType {
  readonly kind = 'array';

  /** @internal */
  constructor(
    element: () => Type,
    readonly length: number | undefined,
    /** For a variable-length array, the entry that says how to find the length in a frame. @internal */
    readonly bound?: Die,
    /** A SIMD type, which travels in one register. */
    readonly isVector = false,
  ) {
    super(element);
  }

  /** @internal */
  override get isRust(): boolean {
    let element = this.target;
    for (let depth = 0; element.kind === 'array' && depth < LONGEST_CHAIN; depth++) element = element.target;
    return element.kind !== 'array' && element.isRust;
  }

  get size(): number | undefined {
    let [count, element] = [this.length, this.target.resolved];
    for (let depth = 0; element.kind === 'array' && depth < LONGEST_CHAIN; depth++) {
      count = count === undefined || element.length === undefined ? undefined : count * element.length;
      element = element.target.resolved;
    }
    const size = element.kind === 'array' ? undefined : element.size;
    return count === undefined || size === undefined ? undefined : count * size;
  }
}

/** A typedef, or a qualifier such as `const`. */
export class AliasType extends DerivedType {
  constructor(
    readonly kind: 'typedef' | 'qualified',
    readonly spelling: string,
    target: () => Type,
  ) {
    super(target);
  }

  get size(): number | undefined {
    return this.resolved.size;
  }

  override get resolved(): ResolvedType {
    let type = this.target;
    for (let depth = 0; type instanceof AliasType; depth++, type = type.target) {
      if (depth > LONGEST_CHAIN) return DAMAGED;
    }
    return type.resolved;
  }
}

export interface Signature {
  readonly parameters: readonly Type[];
  readonly isVariadic: boolean;
  /** The type of `this`, for a member function. */
  readonly self?: Type;
  /** What stands between the parentheses when there are no parameters: `void` in C. */
  readonly noParameters: string;
  /** A C function that is defined with no prototype takes its arguments promoted, as a variadic one does. @internal */
  readonly isUnprototyped?: boolean;
}

export class FunctionType extends DerivedType {
  readonly kind = 'function';
  readonly size = undefined;
  private readonly readSignature: () => Signature;

  constructor(returns: () => Type, signature: () => Signature) {
    super(returns);
    this.readSignature = once(signature);
  }

  get signature(): Signature {
    return this.readSignature();
  }
}

export interface Enumerator {
  readonly name: string;
  readonly value: bigint;
}

export interface EnumDeclaration {
  /** @internal */
  readonly die?: Die;
  /** An `enum class`. */
  readonly isScoped?: boolean;
  /** The type that it is stored as, whether the programmer chose it or the compiler did. */
  readonly underlying?: () => Type;
}

export class EnumType extends AnyType {
  readonly kind = 'enum';

  constructor(
    readonly spelling: string,
    readonly size: number,
    readonly isSigned: boolean,
    readonly enumerators: readonly Enumerator[],
    private readonly language?: Language,
    /** @internal */ readonly representation: Representation = {},
    /** @internal */ readonly declared: EnumDeclaration = {},
  ) {
    super();
  }

  /** @internal */
  override get isRust(): boolean {
    return this.language === 'rust';
  }
}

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
  /** The variant with no `tag` is the one for every other value: its own data lies where the discriminant does. */
  readonly variants: readonly { readonly tag?: bigint; readonly field: Field }[];
}

/** @internal */
export interface StructDefinition {
  readonly objfile: Objfile;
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
    checkAncestry(this.resolved);
    return this.resolved.definition.fields();
  }

  /** The types and numbers between its angle brackets, as far as the compiler recorded them. */
  get templateArguments(): readonly (Type | bigint)[] {
    return this.resolved.definition.templateArguments();
  }

  /** Whether this unit defines it. Finding a definition elsewhere may index the whole program. @internal */
  get isAtHand(): boolean {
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

export function pointerTo(type: Type): PointerType {
  return new PointerType(() => type);
}

/** Like `resolved`, but a struct that is only declared stays so, which costs no search. */
export function unaliased(declared: Type): Type {
  let type = declared;
  for (let depth = 0; type instanceof AliasType && depth < LONGEST_CHAIN; depth++) type = type.target;
  return type;
}

/** For a type that is no number, nothing is left open. @internal */
export function representationOf(declared: Type): Representation {
  const type = unaliased(declared);
  return type.kind === 'base' || type.kind === 'enum' ? type.representation : {};
}

export function arrayOf(type: Type, length: number | undefined): ArrayType {
  return new ArrayType(() => type, length);
}
