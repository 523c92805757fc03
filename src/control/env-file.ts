import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { fail, fileError } from '../support/errors';

/** Reads `NAME=value` lines, with the quotes, comments and `export` that a `.env` file may have. */
export function readEnvFile(path: string): Record<string, string> {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(`The file ${path}, given as "envFile",`, error);
  }
  return parseEnv(
    decode(bytes, path)
      .replace(/^\uFEFF/, '')
      .replace(/\r\n?/g, '\n'),
  ) as Record<string, string>;
}

function decode(bytes: Buffer, path: string): string {
  const mark = bytes.length % 2 === 0 ? bytes.toString('hex', 0, 2) : '';
  if (mark === 'fffe' || mark === 'feff') return (mark === 'feff' ? bytes.swap16() : bytes).toString('utf16le');
  if (!isUtf8(bytes) || bytes.includes(0))
    fail(`The file ${path}, given as "envFile", is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8.`);
  return bytes.toString();
}
