// The natvis files that Rust crates name. rustc puts them into programs for Windows only, so they are found in the source.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { uniqueBy } from '../support/collections';
import { attempt } from '../support/errors';
import type { Objfile } from '../symtab/objfile';

const ATTRIBUTE = /^[ \t]*#!?\[\s*debugger_visualizer\s*\(\s*natvis_file\s*=\s*r?#*"([^"]+)"/gm;

/** Each natvis file with the source that names it. Only the root file of each crate is read. */
export function natvisFilesOfCrates(objfile: Objfile): [natvis: string, source: string][] {
  const units = objfile.compunits.filter(({ language, name }) => language === 'rust' && name.endsWith('.rs'));
  return uniqueBy(units, ({ dirname: folder, name }) => `${folder}/${name}`)
    .filter(({ dirname: folder }) => !folder?.startsWith('/rustc/'))
    .flatMap((unit) => {
      const source = attempt(() => unit.symtabs.at(0)?.fullname());
      if (source === undefined) return [];
      return [...textOf(source).matchAll(ATTRIBUTE)].map(([, path]): [string, string] => [
        resolve(dirname(source), path),
        source,
      ]);
    });
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
