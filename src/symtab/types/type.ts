// Types. Each refers to others through a function, so that none is read before it is needed and a recursive type needs
// no special care.
import type { Die } from '../../dwarf/info';
import { once } from '../../support/collections';
import type { Language } from '../language';
import { AnyType } from './any-type';
import type { StructType } from './struct-type';

export { type Field, StructType, type VariantPart } from './struct-type';

/** A type with its typedefs and qualifiers taken off. */
export type ResolvedType =
  VoidType | BaseType | PointerType | MemberPointerType | ArrayType | StructType | EnumType | FunctionType;
/** Any type of the program. Its `kind` tells which. */
export type Type = ResolvedType | AliasType;

export type BaseEncoding =
  'signed' | 'unsigned' | 'boolean' | 'signed-char' | 'unsigned-char' | 'unicode' | 'float' | 'complex' | 'opaque';

/** The details of a number's format that its encoding and size do not determine. */
export interface Representation {
  readonly isBigEndian?: boolean;
  /** Of a floating-point number, or of each part of a complex one. `quad` is IEEE binary128, whatever its name. */
  readonly format?: 'decimal' | 'quad' | 'signed' | 'unsigned';
}

/** The longest chain of aliases, or of arrays of arrays. A longer one is a cycle in damaged debug information. */
const LONGEST_CHAIN = 200;

/** `void`, or a type that could not be read. */
export class VoidType extends AnyType {
  readonly kind = 'void';

  constructor(readonly spelling = 'void') {
    super();
  }

  get size(): undefined {
    return undefined;
  }
}

/**
 * Stands for a type that cannot be read. It has no size and no values, but the struct or function that mentions it
 * stays usable.
 */
export const DAMAGED = new VoidType('<damaged type>');

/** A number, a character or a boolean. */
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

/** A pointer or a reference. */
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

/** A C++ pointer to a member of the class `container`. */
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

/** An array. Its `length` is undefined if that is not known. */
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

/** The parameters of a function type. */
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

/** The type of a function. Its `target` is the type that it returns. */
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

/** One named value of an enumeration. */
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

/** A C or C++ enumeration, or a Rust enum whose variants hold no data. */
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

export function pointerTo(type: Type): PointerType {
  return new PointerType(() => type);
}

/** Like `resolved`, but a struct that is only declared stays so, which costs no search. */
export function unaliased(declared: Type): Type {
  let type = declared;
  for (let depth = 0; type instanceof AliasType && depth < LONGEST_CHAIN; depth++) type = type.target;
  return type;
}

/** The representation of a number type or an enumeration. It is empty for any other type. @internal */
export function representationOf(declared: Type): Representation {
  const type = unaliased(declared);
  return type.kind === 'base' || type.kind === 'enum' ? type.representation : {};
}

export function arrayOf(type: Type, length: number | undefined): ArrayType {
  return new ArrayType(() => type, length);
}
