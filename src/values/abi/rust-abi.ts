// Where a function with Rust's own ABI leaves its result. The ABI is unspecified; these are rustc's rules, in which
// a type is one scalar, a pair of scalars, or plain memory. They have been checked on x86-64 only.
import type { CallingConvention } from '../../arch/calling-convention';
import { At } from '../../dwarf/constants';
import type { Field, StructType, Type, VariantPart } from '../../symtab/types/type';
import { abiTypeOf } from './calling-convention';
import type { Layout, Piece } from './result-pieces';

interface Scalar {
  readonly kind: 'integer' | 'signed' | 'pointer' | 'float';
  readonly offset: number;
  readonly size: number;
  readonly isFlag?: boolean;
}

/** One scalar or two, or else memory. `unknown` is for a type that the compiler at hand may treat either way. */
type Shape = readonly Scalar[] | 'memory' | 'unknown';

/** The minor version of rustc from which each rule is known to hold. */
export const SINCE = {
  /** Plain memory of 9 to 16 bytes is not in registers. */
  mediumInMemory: 63,
  /** Variants whose integers differ in sign, or of which one is a pointer, share a register. */
  mixedPayloads: 78,
  /** A pair with a 128-bit integer in it is not in registers. */
  widePairsInMemory: 85,
  /** The debug information marks a function whose result the optimiser has removed. */
  markedChanges: 65,
};

const DEEPEST_NESTING = 50;
const VECTOR = /\b(__m\d+\w*|Simd<)/;

/** 63 for rustc 1.63, and 0 for another compiler. */
export function rustMinorVersionOf(producer = ''): number {
  return Number(/rustc version 1\.(\d+)/.exec(producer)?.[1] ?? 0);
}

/**
 * Each layout that the result may have, the usual one first, or none if that cannot be told. The debug information says
 * neither that a struct is `repr(C)` nor that a function is `extern "C"`, so for some types there are several.
 */
export function rustResultLayouts(type: Type, version: number, calls: CallingConvention): Layout[] {
  const { size } = type;
  const shapes = new Shapes(version);
  const shape = shapes.of(type, 0);
  if (size === undefined || shape === 'unknown') return [];
  if (size > 16) return shape === 'memory' || version >= SINCE.widePairsInMemory ? ['memory'] : [];
  if (shape === 'memory' && size > 8 && version < SINCE.mediumInMemory) return [];
  const asMemory = size > 8 ? 'memory' : inRegisters(size ? [{ kind: 'integer', offset: 0, size }] : [], calls);
  const { resolved } = type;
  const layouts: Layout[] = [shape === 'memory' ? asMemory : inRegisters(shape, calls)];
  if (shape !== 'memory' && shapes.hasDoubtfulWrapper) layouts.push(asMemory);
  if (resolved.kind === 'struct' && mayBeForC(resolved)) layouts.push(calls.resultLayout(abiTypeOf(type)));
  return layouts;
}

function inRegisters(scalars: readonly Scalar[], { resultRegisters }: CallingConvention): Piece[] {
  const integers = [...resultRegisters.integer];
  const vectors = [...resultRegisters.float];
  return scalars.flatMap(({ kind, offset, size, isFlag }) => {
    if (kind === 'float') return [{ register: vectors.shift()!, offset, size }];
    const low = { register: integers.shift()!, offset, size: Math.min(size, 8), isFlag };
    return size > 8 ? [low, { register: integers.shift()!, offset: offset + 8, size: size - 8 }] : [low];
  });
}

/** False for what the language or the standard library defines, and for a struct whose fields have been reordered. */
function mayBeForC(type: StructType): boolean {
  const offsets = dataOf(type.fields).map(offsetOf);
  if (type.definition.variantPart() || /^([(&*]|(core|alloc|std)::)|\{/.test(type.name)) return false;
  return offsets.every((offset, index) => index === 0 || offset >= offsets[index - 1]);
}

function dataOf(fields: readonly Field[]): Field[] {
  return fields.filter(({ role, type }) => role !== 'static' && type.size !== 0);
}

function offsetOf({ bitOffset = 0 }: Field): number {
  return bitOffset / 8;
}

/** Works out the shapes of types as one version of rustc does. */
class Shapes {
  /** Set when a struct around one scalar was taken for that scalar. If it is `repr(C)`, the result is plain memory. */
  hasDoubtfulWrapper = false;

  constructor(private readonly version: number) {}

  of(declared: Type, depth: number): Shape {
    const type = declared.resolved;
    const { size = 0 } = type;
    if (depth > DEEPEST_NESTING) return 'unknown';
    if (type.kind === 'pointer') return [{ kind: 'pointer', offset: 0, size }];
    if (type.kind === 'array') return 'memory';
    if (type.kind === 'enum') {
      const values = type.enumerators.map(({ value }) => value);
      return [tagOf(size, values)];
    }
    if (type.kind === 'base') {
      const kind = type.encoding === 'float' || type.encoding === 'signed' ? type.encoding : 'integer';
      return [{ kind, offset: 0, size, isFlag: type.encoding === 'boolean' }];
    }
    if (type.kind !== 'struct' || VECTOR.test(type.name.replace(/(?<!Simd)<.*/s, ''))) return 'unknown';
    const variantPart = type.definition.variantPart();
    // A future is always plain memory, although its debug information is that of an enum.
    if (variantPart && type.definition.die.name?.startsWith('{')) return 'memory';
    if (variantPart) return this.ofEnum(type, variantPart, depth + 1);
    const shape = this.ofFields(type, dataOf(type.fields), depth + 1);
    if (typeof shape !== 'string' && shape.length === 1 && mayBeForC(type)) this.hasDoubtfulWrapper = true;
    if (type.keyword !== 'union') return shape;
    return dataOf(type.fields).length > 1 ? 'unknown' : withoutFlags(shape);
  }

  private ofFields(whole: StructType, fields: readonly Field[], depth: number): Shape {
    if (fields.length === 0 || fields.length > 2) return 'memory';
    const sorted = fields.toSorted((a, b) => offsetOf(a) - offsetOf(b));
    const shapes = sorted.map((field) => this.of(field.type, depth));
    if (shapes.includes('unknown')) return 'unknown';
    const scalars = shapes.flatMap((shape, index) =>
      typeof shape === 'string'
        ? []
        : shape.map((scalar) => ({ ...scalar, offset: scalar.offset + offsetOf(sorted[index]) })),
    );
    return shapes.includes('memory') ? 'memory' : fitted(whole, scalars);
  }

  private ofEnum(whole: StructType, { discriminant, variants }: VariantPart, depth: number): Shape {
    const fieldsOf = ({ resolved }: Type): Field[] => (resolved.kind === 'struct' ? dataOf(resolved.fields) : []);
    const payloads = variants.map(({ field }) => fieldsOf(field.type)).filter((fields) => fields.length > 0);
    const tags = variants.flatMap(({ tag }) => tag ?? []);
    // An enum that keeps its tag in a niche of its data, or has none, is shaped like the one variant that has data.
    if (!discriminant || tags.length < variants.length) {
      const shape = payloads.length === 1 ? this.ofFields(whole, payloads[0], depth) : 'memory';
      return discriminant ? withoutFlags(shape) : shape;
    }
    const tag = tagOf(discriminant.type.size ?? 0, tags);
    if (payloads.length === 0) return fitted(whole, [tag]);
    if (payloads.some((fields) => fields.length > 1)) return 'memory';
    const shapes = payloads.map(([field]) => this.of(field.type, depth));
    if (shapes.includes('unknown')) return 'unknown';
    const scalars = shapes.flatMap((shape, index) =>
      typeof shape === 'string' || shape.length > 1
        ? []
        : [{ ...shape[0], offset: offsetOf(payloads[index][0]), isFlag: false }],
    );
    const [first] = scalars;
    const sharesRegister = ({ kind, offset, size }: Scalar): boolean =>
      offset === first.offset && size === first.size && (kind === 'float') === (first.kind === 'float');
    if (scalars.length < shapes.length || !scalars.every(sharesRegister)) return 'memory';
    if (this.version < SINCE.mixedPayloads && scalars.some(({ kind }) => kind !== first.kind)) return 'unknown';
    return fitted(whole, [tag, first]);
  }
}

/** A byte that can only be 0 or 1 travels as one bit. */
function tagOf(size: number, values: readonly bigint[]): Scalar {
  return {
    kind: 'integer',
    offset: 0,
    size,
    isFlag: size === 1 && values.every((value) => value === 0n || value === 1n),
  };
}

function withoutFlags(shape: Shape): Shape {
  return typeof shape === 'string' ? shape : shape.map((scalar) => ({ ...scalar, isFlag: false }));
}

/** The scalars, if they are laid out as they would be by themselves. Packing or extra alignment makes plain memory. */
function fitted(whole: StructType, scalars: readonly Scalar[]): Shape {
  const [first, second] = scalars as [Scalar, Scalar | undefined];
  const widest = Math.max(first.size, second?.size ?? 0);
  // A 128-bit integer was once aligned to 8 bytes.
  const alignment = whole.definition.die.number(At.alignment) ?? widest;
  if (widest > 8 && second) return [first, second];
  if (scalars.length > 2 || first.offset !== 0 || Math.min(alignment, 16) < Math.min(widest, 8) || alignment > widest)
    return 'memory';
  if (!second) return whole.size === first.size ? [first] : 'memory';
  return second.offset === widest && whole.size === 2 * widest ? [first, second] : 'memory';
}
