// Conversions between integers of any size and their little-endian bytes.
/** The unsigned little-endian integer that `bytes` hold. */
export function toUnsigned(bytes: Buffer): bigint {
  if (bytes.length === 8) return bytes.readBigUInt64LE();
  let value = 0n;
  for (let i = bytes.length - 1; i >= 0; i--) value = (value << 8n) | BigInt(bytes[i]);
  return value;
}

export function toSigned(bytes: Buffer): bigint {
  return BigInt.asIntN(bytes.length * 8, toUnsigned(bytes));
}

/** The low `size` bytes of `value` in two's complement, little-endian. */
export function fromInteger(value: bigint, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  for (let i = 0; i < size; i++, value >>= 8n) bytes[i] = Number(value & 0xffn);
  return bytes;
}
