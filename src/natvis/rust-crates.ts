// The natvis files that Rust crates name. rustc puts them into programs for Windows only, so they are found in the source.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { unlessRefused } from '../support/cache';
import { isPlainFile } from '../support/paths';
import type { Objfile } from '../symtab/objfile';

const ATTRIBUTE = /^[ \t]*#!?\[\s*debugger_visualizer\s*\(\s*natvis_file\s*=\s*r?#*"([^"]+)"/gm;

/** Each natvis file with the source that names it. Only the root file of each crate is read. */
export function natvisFilesOfCrates(objfile: Objfile): { path: string; source: string }[] {
  const roots = objfile.compunits
    .filter((unit) => unit.language === 'rust' && !unit.dirname?.startsWith('/rustc/'))
    .map((unit) => objfile.program.paths.plainlyLocal(unit.buildPathOf(unit.name), unit.name));
  return [...new Set(roots)].filter(isPlainFile).flatMap((source) => {
    const text = unlessRefused(() => readFileSync(source, 'utf8')) ?? '';
    return [...text.matchAll(ATTRIBUTE)].map(([, path]) => ({ path: resolve(dirname(source), path), source }));
  });
}
