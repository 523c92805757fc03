// Demangling C++ and Rust names, with limits that keep a damaged name from taking unbounded time or memory.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createContext, Script } from 'node:vm';
import * as glue from 'gecko-profiler-demangle/index_bg.js';
import { once } from '../../support/collections';
import { ignore } from '../../support/errors';

/**
 * Back-references let a demangled name double in length with every ten characters. A mangled name up to this length
 * stays small.
 */
const LONGEST_HARMLESS = 130;
const LONGEST_RESULT = 1 << 20;
/** The demangler of Rust's newer names has a limit of its own, where it writes this. */
const CUT_SHORT = '{size limit reached}';
/** A real name takes well under a millisecond. After one name has failed, later ones get the shorter limit. */
const TIME_LIMIT_MS = { first: 500, later: 25 };

/** The package expects a bundler to link its WebAssembly at start-up. We link it on first use. */
const compiled = once(() => new WebAssembly.Module(readFileSync(join(__dirname, 'demangle.wasm'))));
/** Node can put a time limit only on a `vm` script. */
const limited = once(() => ({ script: new Script('work()'), context: createContext() }));
const givenUp = new Set<string>();
let memory: WebAssembly.Memory | undefined;

/**
 * The source name of a C++ or Rust linker symbol. Any other name, and one that exceeds the limits, is returned
 * unchanged.
 */
export function demangle(name: string): string {
  if (!/^_[ZR]/.test(name) || givenUp.has(name)) return name;
  memory ??= link();
  try {
    const result = isHarmless(name) ? glue.demangle_any(name) : demangleInTime(name);
    if (result.length <= LONGEST_RESULT && !result.includes(CUT_SHORT)) return result;
  } catch (error) {
    ignore(error);
    // The demangler was interrupted, so its instance cannot be used again. Growing the memory makes the package drop
    // its cached views of it.
    memory.grow(0);
    memory = undefined;
  }
  givenUp.add(name);
  return name;
}

/**
 * Whether a name can be demangled with no time limit, which costs more than demangling does. Rust's older names are
 * plain lists of identifiers, and its newer ones have the demangler's own limit.
 */
function isHarmless(name: string): boolean {
  if (name.length <= LONGEST_HARMLESS || name.startsWith('_R')) return true;
  const length = /\d+/y;
  let at = '_ZN'.length;
  for (;;) {
    length.lastIndex = at;
    const digits = length.exec(name)?.[0];
    if (digits === undefined) break;
    at += digits.length + Number(digits);
  }
  return name.startsWith('_ZN') && at === name.length - 1;
}

function link(): WebAssembly.Memory {
  const { exports } = new WebAssembly.Instance(compiled(), { './index_bg.js': { ...glue } });
  glue.__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
  return exports.memory as WebAssembly.Memory;
}

function demangleInTime(name: string): string {
  const { script, context } = limited();
  context.work = (): string => glue.demangle_any(name);
  return script.runInContext(context, { timeout: givenUp.size ? TIME_LIMIT_MS.later : TIME_LIMIT_MS.first }) as string;
}
