// What has no types of its own: the demangler, and the parts of WebAssembly that we use.
declare module 'gecko-profiler-demangle/index_bg.js' {
  export function __wbg_set_wasm(exports: unknown): void;
  export function demangle_any(name: string): string;
}

declare namespace WebAssembly {
  interface Memory {
    readonly buffer: ArrayBuffer;
    grow(pages: number): number;
  }
  const Module: new (bytes: Uint8Array) => object;
  const Instance: new (module: object, imports?: object) => { exports: Record<string, unknown> };
  const RuntimeError: ErrorConstructor;
}
