// Loads a bundle from V8's code cache, so that a start does not pay for parsing and compiling. The build leaves a code
// cache beside the bundle. That suits one version of V8 only, so any other version keeps its own in the user's cache.
import { isAscii } from 'node:buffer';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { unlessRefused } from './cache';
import { CacheEntry, storeNow } from './cache-entry';

const CHECKSUM_SIZE = 4;

let willSave = false;

class Bundle {
  private readonly source: string;
  /** V8 itself compares only the length of the source, and trusts the compiled code blindly. */
  private readonly checksum: number;

  constructor(private readonly path: string) {
    const bytes = readFileSync(path);
    const text = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
    this.source = `(function (exports, require, module, __filename, __dirname) {${text}\n})`;
    this.checksum = crc32(bytes);
  }

  compile(cachedData?: Buffer): Script {
    return new Script(this.source, { filename: this.path, cachedData });
  }

  load(): Script {
    const { key } = this;
    const compiled = this.readBeside() ?? CacheEntry.read(key);
    const script = this.compile(compiled);
    // We save the code cache at exit, because by then V8 has also compiled the functions that a session uses.
    if (!compiled || script.cachedDataRejected) {
      willSave = true;
      process.once('exit', () => storeNow(key, script.createCachedData()));
    }
    return script;
  }

  /** Its name in the user's cache. */
  get key(): string {
    return `code-${basename(this.path)}-${this.checksum}-${process.versions.v8}`;
  }

  writeBeside(compiled: Buffer): void {
    const checksum = Buffer.alloc(CHECKSUM_SIZE);
    checksum.writeUInt32LE(crc32(compiled, this.checksum));
    writeFileSync(this.beside, Buffer.concat([checksum, compiled]));
  }

  private readBeside(): Buffer | undefined {
    const bytes = unlessRefused(() => readFileSync(this.beside));
    if (!bytes || bytes.length <= CHECKSUM_SIZE) return undefined;
    const compiled = bytes.subarray(CHECKSUM_SIZE);
    return crc32(compiled, this.checksum) === bytes.readUInt32LE() ? compiled : undefined;
  }

  private get beside(): string {
    return `${this.path}.v8-${process.versions.v8}`;
  }
}

/** A `require` that remembers its answers. A bundle asks for Node's modules a hundred times, and resolving is slow. */
function requireFrom(path: string): (name: string) => unknown {
  const require = createRequire(path);
  const known = new Map<string, unknown>();
  const load = (name: string): unknown =>
    (require.cache[join(dirname(path), name)]?.exports as unknown) ?? require(name);
  return (name) => known.get(name) ?? known.set(name, name.startsWith('./') ? load(name) : require(name)).get(name);
}

/** As `require`, and a later `require` of the same path gives the same exports. */
export function requireCompiled(path: string): unknown {
  const require = createRequire(path);
  const known = require.cache[path];
  if (known) return known.exports;
  const module = (require.cache[path] = Object.assign(new Module(path), { filename: path }));
  const run = new Bundle(path).load().runInThisContext() as (...args: unknown[]) => void;
  run(module.exports, requireFrom(path), module, path, dirname(path));
  module.loaded = true;
  return module.exports;
}

/** Whether this run saves compiled code, which the next one would refuse if V8's flags were changed meanwhile. */
export function isCompiling(): boolean {
  return willSave;
}

/**
 * Writes a bundle's code cache, for the build: the one that a run has just saved, or else a new one. `eagerly` has V8
 * compile every function now, not on its first call.
 */
export function precompile(path: string, eagerly: (compile: () => Script) => Script): void {
  const bundle = new Bundle(path);
  bundle.writeBeside(CacheEntry.read(bundle.key) ?? eagerly(() => bundle.compile()).createCachedData());
}
