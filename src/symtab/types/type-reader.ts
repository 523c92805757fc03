// Reading types from their entries (DWARF 5 §5).
import { At, Encoding, Op, Tag } from '../../dwarf/constants';
import { DieMap } from '../../dwarf/die-map';
import type { Die, Unit } from '../../dwarf/info';
import { Indexed } from '../../dwarf/index/name-index';
import { toUnsigned } from '../../support/bytes';
import { cached, first, once } from '../../support/collections';
import { NULLPTR, VOID } from './builtin-types';
import type { Language } from '../language';
import { qualifiedName, statedLinkageName } from '../names/names';
import { type CompiledUnit, isBigEndian, readBaseType, scalarSize, WIDEST_SCALAR, withByteOrder } from './number-types';
import type { Owner } from '../owned';
import { isFunctionItem } from './rust-function-items';
import {
  AliasType,
  ArrayType,
  BaseType,
  DAMAGED,
  EnumType,
  type Field,
  FunctionType,
  MemberPointerType,
  PointerType,
  type Signature,
  StructType,
  type Type,
  type VariantPart,
} from './type';

/** What this file needs of an Objfile. */
interface TypeSource extends Owner {
  readonly types: TypeReader;
  readonly program: { readonly ownObjfiles: readonly TypeSource[] };
  compunitOf(unit: Unit): CompiledUnit & { withRecovery<T>(work: () => T, fallback: T): T };
  indexed(identifier: string, kinds: number): Iterable<Die>;
}

/** Makes the Types of one objfile from its entries, each once. */
export class TypeReader {
  private readonly types = new DieMap<Type>();

  constructor(private readonly objfile: TypeSource) {}

  /** The type that a type's entry describes. */
  of(entry: Die | undefined): Type {
    if (!entry) return VOID;
    return this.unlessDamaged(entry, () => {
      const die = entry.reference(At.signature) ?? entry;
      return cached(this.types, die, () => this.read(die));
    });
  }

  /** The type that an entry's `DW_AT_type` names, such as a variable's. */
  typeOf(die: Die): Type {
    return this.unlessDamaged(die, () => {
      const holder = die.holderOf(At.type);
      const type = this.of(holder?.reference(At.type));
      const isItem = type.kind === 'pointer' && type.isRust && holder && isFunctionItem(holder);
      return isItem ? new BaseType(type.name, 0, 'opaque', 'rust') : type;
    });
  }

  private unlessDamaged(die: Die, read: () => Type): Type {
    return this.objfile.compunitOf(die.unit).withRecovery(read, DAMAGED);
  }

  private read(die: Die): Type {
    const target = (): Type => this.typeOf(die);
    switch (die.tag) {
      case Tag.base_type:
        return readBaseType(die, this.objfile.compunitOf(die.unit));
      case Tag.unspecified_type:
        return die.name?.includes('nullptr') ? NULLPTR : VOID;
      case Tag.pointer_type:
        return new PointerType(target, '*', this.languageOf(die) === 'rust' ? (die.name ?? '') : undefined);
      case Tag.reference_type:
        return new PointerType(target, '&');
      case Tag.rvalue_reference_type:
        return new PointerType(target, '&&');
      case Tag.ptr_to_member_type:
        return new MemberPointerType(target, () =>
          this.unlessDamaged(die, () => this.of(die.reference(At.containing_type))),
        );
      case Tag.template_type_parameter:
        return new AliasType('typedef', die.name ?? '?', target);
      case Tag.typedef:
        return new AliasType('typedef', this.nameOf(die) ?? '?', target);
      case Tag.const_type:
        return new AliasType('qualified', 'const', target);
      case Tag.volatile_type:
        return new AliasType('qualified', 'volatile', target);
      case Tag.restrict_type:
        return new AliasType('qualified', 'restrict', target);
      case Tag.atomic_type:
        return new AliasType('qualified', '_Atomic', target);
      case Tag.array_type:
        return this.readArray(die);
      case Tag.enumeration_type:
        return this.readEnum(die);
      case Tag.structure_type:
        return this.readStruct(die, 'struct');
      case Tag.class_type:
        return this.readStruct(die, 'class');
      case Tag.union_type:
        return this.readStruct(die, 'union');
      case Tag.subroutine_type:
      case Tag.subprogram:
      case Tag.inlined_subroutine:
        return new FunctionType(target, () => this.readSignature(die));
      default:
        return new BaseType(die.name ?? '<unknown type>', scalarSize(die), 'opaque');
    }
  }

  private languageOf(die: Die): Language {
    return this.objfile.compunitOf(die.unit).language;
  }

  private nameOf(die: Die): string | undefined {
    const { name } = die;
    return name === undefined || this.languageOf(die) === 'c' ? name : qualifiedName(die, name);
  }

  /** C writes the keyword before a tag. */
  private spell(die: Die, keyword: string): string {
    const name = this.nameOf(die);
    if (name === undefined) return `${keyword} {…}`;
    return this.languageOf(die) === 'c' ? `${keyword} ${name}` : name;
  }

  private readArray(die: Die): Type {
    const dimensions = die.children().filter(({ tag }) => tag === Tag.subrange_type);
    const element = (): Type => this.typeOf(die);
    if (dimensions.length === 0) return new ArrayType(element, undefined);
    return dimensions.reduceRight<() => Type>((inner, dimension) => {
      const [count, upperBound] = [dimension.constant(At.count), dimension.constant(At.upper_bound)];
      // An array of no elements has the upper bound -1, which may be written without its sign.
      const length = count ?? (upperBound === undefined ? undefined : BigInt.asIntN(64, upperBound) + 1n);
      const isVariable = length === undefined && (dimension.has(At.count) || dimension.has(At.upper_bound));
      const array = new ArrayType(
        inner,
        length === undefined || length < 0n ? undefined : Number(length),
        isVariable ? dimension : undefined,
        die.flag(At.GNU_vector),
      );
      return () => array;
    }, element)();
  }

  private readEnum(die: Die): EnumType {
    const values = die
      .children()
      .filter(({ tag }) => tag === Tag.enumerator)
      .map((entry) => ({ name: entry.name ?? '?', value: wideConstant(entry, At.const_value) ?? 0n }));
    let underlying = die.reference(At.type);
    for (let depth = 0; underlying && underlying.tag !== Tag.base_type && depth < 100; depth++)
      underlying = underlying.reference(At.type);
    const encoding: Encoding | undefined = underlying?.number(At.encoding) ?? die.number(At.encoding);
    const isSigned =
      encoding === undefined
        ? values.some(({ value }) => value < 0n)
        : encoding === Encoding.signed || encoding === Encoding.signed_char;
    const size = scalarSize(die) || (underlying ? scalarSize(underlying) : 4);
    const fit = (value: bigint): bigint =>
      isSigned ? BigInt.asIntN(size * 8, value) : BigInt.asUintN(size * 8, value);
    return new EnumType(
      this.spell(die, 'enum'),
      size,
      isSigned,
      values.map(({ name, value }) => ({ name, value: fit(value) })),
      this.languageOf(die),
      { isBigEndian: isBigEndian(die) },
      { die, isScoped: die.flag(At.enum_class), underlying: () => this.typeOf(die) },
    );
  }

  private readStruct(die: Die, keyword: StructType['keyword']): StructType {
    const spelling = this.spell(die, keyword);
    const size = die.has(At.declaration) ? sizeFixedByAbi(spelling) : die.constant(At.byte_size);
    if (size !== undefined && !(size >= 0n && size <= Number.MAX_SAFE_INTEGER)) die.fail('a size is impossible');
    return new StructType(spelling, keyword, size === undefined ? undefined : Number(size), {
      owner: this.objfile,
      die,
      language: this.languageOf(die),
      fields: once(() => withByteOrder(die.children().flatMap((child) => this.readField(child) ?? []))),
      variantPart: once(() => this.readVariantPart(die)),
      templateArguments: once(() => this.readTemplateArguments(die)),
      completion: once(() => this.findDefinition(die)),
    });
  }

  private readVariantPart(die: Die): VariantPart | undefined {
    const part = die.children().find(({ tag }) => tag === Tag.variant_part);
    if (!part) return undefined;
    const discriminant = part.reference(At.discr);
    const variants = part.children().flatMap((variant) => {
      const member = variant.tag === Tag.variant ? variant.children().at(0) : undefined;
      const field = member && this.readField(member);
      return field ? [{ tag: wideConstant(variant, At.discr_value), field }] : [];
    });
    return { discriminant: discriminant && this.readField(discriminant), variants };
  }

  private readTemplateArguments(die: Die): (Type | bigint)[] {
    return die
      .children()
      .flatMap((child) => (child.tag === Tag.GNU_template_parameter_pack ? child.children() : [child]))
      .filter(({ tag }) => tag === Tag.template_type_parameter || tag === Tag.template_value_parameter)
      .map((child) => wideConstant(child, At.const_value) ?? this.typeOf(child));
  }

  private readField(die: Die): Field | undefined {
    if (die.tag !== Tag.member && die.tag !== Tag.inheritance && die.tag !== Tag.variable) return undefined;
    // Clang describes a class's virtual table as a static member.
    if (die.name === '_vtable$') return undefined;
    const type = this.typeOf(die);
    const common = { name: die.name, type, isArtificial: die.flag(At.artificial), die };
    if (die.tag === Tag.variable || die.has(At.declaration)) return { ...common, role: 'static' };
    const byteOffset = memberOffset(die);
    const start = byteOffset === undefined ? undefined : byteOffset * 8;
    if (die.tag === Tag.inheritance) return { ...common, name: type.name, role: 'base', bitOffset: start };
    let bitOffset = die.number(At.data_bit_offset) ?? start;
    const bitSize = die.number(At.bit_size);
    if (bitSize !== undefined && !(bitSize >= 0 && bitSize <= WIDEST_SCALAR * 8)) die.fail('a bit field is too wide');
    if (bitSize !== undefined && (type.size ?? 0) > WIDEST_SCALAR) die.fail('a bit field is not a number');
    // Before DWARF 4, a bit field's offset counts from the most significant bit of a storage unit.
    const fromTop = die.constant(At.bit_offset);
    if (fromTop !== undefined && bitOffset !== undefined) {
      bitOffset +=
        (die.number(At.byte_size) ?? type.size ?? 0) * 8 - Number(BigInt.asIntN(64, fromTop)) - (bitSize ?? 0);
    }
    if (bitSize === undefined && (bitOffset ?? 0) % 8 !== 0) die.fail('a member starts within a byte');
    // Rust 1.63 describes the unsized last field of a struct as a bit field of no bits.
    return { ...common, role: 'member', bitOffset, bitSize: bitSize === 0 && type.isRust ? undefined : bitSize };
  }

  private findDefinition(declaration: Die): StructType | undefined {
    const { name } = declaration;
    if (name === undefined || !this.objfile.isLoaded) return undefined;
    const wanted = this.nameOf(declaration);
    const others = this.objfile.program.ownObjfiles;
    for (const objfile of new Set([this.objfile, ...others])) {
      const isDefinition = (die: Die): boolean =>
        (die.tag === Tag.union_type) === (declaration.tag === Tag.union_type) &&
        die.name === name &&
        objfile.types.nameOf(die) === wanted &&
        objfile.types.of(die).kind === 'struct' &&
        die.has(At.byte_size);
      const definition = first(objfile.indexed(name, Indexed.type), isDefinition);
      if (definition) return objfile.types.of(definition) as StructType;
    }
    return undefined;
  }

  private readSignature(die: Die): Signature {
    // The declaration has every parameter, whereas an optimised copy may have lost some. With type units the
    // declaration has none, so the copy is used.
    const declaration = die.lineage().findLast((entry) => entry.children().length > 0) ?? die;
    const children = declaration
      .children()
      .flatMap((child) => (child.tag === Tag.GNU_formal_parameter_pack ? child.children() : [child]));
    const parameters = children.filter(({ tag }) => tag === Tag.formal_parameter);
    const isC = this.languageOf(die) === 'c';
    const isPrototyped = !isC || die.holderOf(At.prototyped) !== undefined;
    // GCC describes `f(...)` as it does `f()`, but its linkage name ends with the code of an ellipsis.
    const isOnlyEllipsis = children.length === 0 && /^_Z.*z$/.test(statedLinkageName(die) ?? '');
    return {
      parameters: parameters.filter((entry) => !entry.flag(At.artificial)).map((entry) => this.typeOf(entry)),
      isVariadic: isPrototyped && (isOnlyEllipsis || children.some(({ tag }) => tag === Tag.unspecified_parameters)),
      self: parameters.at(0)?.flag(At.artificial) ? this.typeOf(parameters[0]) : undefined,
      noParameters: isC && isPrototyped ? 'void' : '',
      isUnprototyped: !isPrototyped,
    };
  }
}

/** A 128-bit constant may be written as a block. */
function wideConstant(die: Die, attribute: At): bigint | undefined {
  const block = die.block(attribute);
  return block ? toUnsigned(block.take(block.end - block.position)) : die.constant(attribute);
}

/** Clang only declares `std::string`, and leaves its definition to a library that seldom has debug information. */
function sizeFixedByAbi(name: string): bigint | undefined {
  const library = /^std::(__cxx11|__1)::basic_string<(\w+), [\w:]+<\2>, std::(__1::)?allocator<\2> ?>$/.exec(name)?.[1];
  if (library === undefined) return undefined;
  return library === '__1' ? 24n : 32n;
}

/** Undefined where the place has to be computed from the object. DWARF 2 writes even a constant as an expression. */
function memberOffset(die: Die): number | undefined {
  const code = die.block(At.data_member_location);
  if (!code) return die.number(At.data_member_location) ?? 0;
  const op: Op = code.u8();
  const offset = op === Op.plus_uconst ? code.uleb() : undefined;
  return code.done ? offset : undefined;
}
