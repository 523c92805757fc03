// Reads the fields of `/proc/PID/status`, which proc(5) describes.

export function fieldInStatus(status: string, name: string): string | undefined {
  return new RegExp(`^${name}:[ \\t]*(.*)$`, 'm').exec(status)?.[1];
}

/** A hexadecimal field, such as `SigCgt` or `CapEff`. It is zero if the field is missing. */
export function maskInStatus(status: string, name: string): bigint {
  return BigInt(`0x${fieldInStatus(status, name) || '0'}`);
}
