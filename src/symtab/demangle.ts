import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as glue from 'gecko-profiler-demangle/index_bg.js';
import { once } from '../support/collections';

/** The package expects a bundler to link its WebAssembly at start-up. We link it on first use. */
const demangler = once(() => {
  const module = new WebAssembly.Module(readFileSync(join(__dirname, 'demangle.wasm')));
  const { exports } = new WebAssembly.Instance(module, { './index_bg.js': { ...glue } });
  glue.__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
  return glue.demangle_any;
});

/** The source name of a C++ or Rust linker symbol. Any other name is returned as it is. */
export function demangle(name: string): string {
  return /^_[ZR]/.test(name) ? demangler()(name) : name;
}
