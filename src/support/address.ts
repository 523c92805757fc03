// The two kinds of address, and ranges of them.
/** An address in the running program. */
export type Address = bigint;

/**
 * An address as an ELF file states it, before the load bias is added. Real ones fit a double exactly, which keeps
 * `bigint` out of the parsers and makes mixing the two kinds a type error.
 */
export type FileAddress = number;

/** The addresses from `start` up to, but not including, `end`. */
export interface Range<A extends Address | FileAddress = Address> {
  readonly start: A;
  readonly end: A;
}

export type FileRange = Range<FileAddress>;

export function inRange<A extends Address | FileAddress>(range: Range<A>, address: A): boolean {
  return range.start <= address && address < range.end;
}

export function inRanges<A extends Address | FileAddress>(ranges: readonly Range<A>[], address: A): boolean {
  for (let i = 0; i < ranges.length; i++) if (ranges[i].start <= address && address < ranges[i].end) return true;
  return false;
}

export function hex(value: bigint | number): string {
  return `0x${value.toString(16)}`;
}

/** Wraps a number around as a 64-bit register does. */
export function wrap64(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}
