// Reads the file that `envFile` names.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { fail, fileError } from '../../support/errors';

/**
 * One entry. A quoted value may span lines. Node's `parseEnv` is not used, as it drops what follows a line of spaces.
 */
const LINE =
  /[ \t]*(?:(?:export[ \t]+)?(?<name>[^\s=#]+)[ \t]*=(?:[ \t]*"(?<double>(?:[^"\\]|\\[^])*)"|[ \t]*'(?<single>[^']*)'|(?![ \t]*["'])(?<bare>.*)))?[ \t]*(?:#.*)?(?:\n|$)/y;

/** Reads `NAME=value` lines, with the quotes, comments and `export` that a `.env` file may have. */
export function readEnvFile(path: string): Record<string, string> {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(`The file ${path}, given as "envFile",`, error);
  }
  const text = decode(bytes, path)
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n');
  const entries: [string, string][] = [];
  for (let at = 0; at < text.length; at = LINE.lastIndex) {
    LINE.lastIndex = at;
    const match =
      LINE.exec(text) ??
      fail(`Line ${text.slice(0, at).split('\n').length} of ${path}, given as "envFile", is not NAME=value.`);
    const { name, double, single, bare } = match.groups as Record<string, string | undefined>;
    const unescaped = double?.replace(/\\([n"\\])/g, (_, letter: string) => (letter === 'n' ? '\n' : letter));
    if (name) entries.push([name, unescaped ?? single ?? bare?.replace(/\s#.*/, '').trim() ?? '']);
  }
  return Object.fromEntries(entries);
}

function decode(bytes: Buffer, path: string): string {
  const mark = bytes.length % 2 === 0 ? bytes.toString('hex', 0, 2) : '';
  if (mark === 'fffe' || mark === 'feff') return (mark === 'feff' ? bytes.swap16() : bytes).toString('utf16le');
  if (!isUtf8(bytes) || bytes.includes(0))
    fail(`The file ${path}, given as "envFile", is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8.`);
  return bytes.toString();
}
