// Recognising library code by its path alone: by the names that installers and package managers give their folders.
import { basename } from 'node:path';

export const SYSTEM_FOLDER = /^\/(usr\/(local\/)?)?(include|lib|lib64)\/|\/\.rustup\/|^linux-vdso/;
/** The C and C++ libraries and the compilers' runtimes, which a toolchain brings along to any prefix. */
const RUNTIME_LIBRARY =
  /^(lib(c|m|stdc\+\+|c\+\+|c\+\+abi|gcc_s|unwind|gomp|omp|atomic|(a|l|t|ub|hwa)san)\.so\.\d|libclang_rt\.|libstd-[\da-f]+\.so|ld-(linux|musl))/;

/** Each pattern is tried on the path with a slash put before it, so that it matches a relative path too. */
const LIBRARY_FOLDERS = [
  // The headers of a C or C++ toolchain, and the sources of its runtimes.
  /\/usr\/include\/|\/include\/c\+\+\/|\/lib(64)?\/(gcc(-cross)?\/[^/]+|clang)\/\d/,
  /\/(libstdc\+\+-v3|libgcc|libsanitizer|compiler-rt\/lib|libcxx(abi)?\/(src|include))\//,
  // Rust's standard library and its dependencies.
  /^\/+(rustc|rust\/deps|usr\/src\/rustc-[^/]+)\/|\/lib\/rustlib\//,
  // Cargo's downloads, whatever CARGO_HOME is called.
  /\/\.?cargo\/(registry|git)\/|\/registry\/src\/[^/]+\/[^/]+-\d+\.\d+\.\d+[^/]*\/|\/git\/checkouts\/[^/]+-[\da-f]{16}\//,
  // vcpkg, whatever VCPKG_ROOT is called.
  /\/vcpkg_installed\/|\/\.?vcpkg\/(installed|buildtrees|packages)\//,
  /\/installed\/(x64|x86|arm64)-linux[^/]*\/|\/buildtrees\/[^/]+\/src\/[^/]+\.clean\//,
  // Conan, CMake's FetchContent, and Bazel's external repositories.
  /\/\.conan2?\/|\/_deps\/|^\/+proc\/self\/cwd\/(bazel-out\/[^/]+\/bin\/)?external\//,
  // The headers of a package in Nix, Guix or Homebrew.
  /\/((nix|gnu)\/store\/[^/]+|Cellar\/[^/]+\/[^/]+)\/include\//,
];

/** Whether a loaded library belongs to the system or the toolchain. */
export function isSystemLibrary(path: string): boolean {
  return SYSTEM_FOLDER.test(path) || RUNTIME_LIBRARY.test(basename(path));
}

/** Whether the path alone shows that a source file is a library's. */
export function isLibraryPath(path: string): boolean {
  return SYSTEM_FOLDER.test(path) || LIBRARY_FOLDERS.some((folder) => folder.test(`/${path}`));
}
