// Lists of globs, as a launch configuration has them.
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { basename, isAbsolute, relative } from 'node:path';
import type Picomatch from 'picomatch';
import { once } from './collections';

export type PathTest = (path: string) => boolean;

const library = once(() => createRequire(__filename)('./picomatch.js') as typeof Picomatch);

/** A path fits the list if it fits one of its globs, and none of those that start with `!`. */
export function globList(globs: readonly string[], folder: string): PathTest {
  const included = globs.filter((glob) => !glob.startsWith('!')).map((glob) => oneGlob(glob, folder));
  const excluded = globs.filter((glob) => glob.startsWith('!')).map((glob) => oneGlob(glob.slice(1), folder));
  return (path) => included.some((fits) => fits(path)) && !excluded.some((fits) => fits(path));
}

/** A relative glob starts from `folder`. One with no slash also fits a file of that name anywhere. */
function oneGlob(written: string, folder: string): PathTest {
  const glob = written.replace(/^~(?=\/|$)/, () => homedir()).replace(/^\.\/|\/+$/g, '');
  // We take parentheses literally, because folders have them in their names more often than globs have groups.
  const literal = glob.replace(/[()]/g, '\\$&');
  // A glob that matches a folder also matches everything in it.
  const patterns = ['', '.'].includes(glob) ? ['**'] : [literal, `${literal}/**/*`];
  const fits = library()(patterns, { dot: true });
  if (written.startsWith('/') || isAbsolute(glob) || glob.startsWith('**')) return (path) => fits(path);
  const isName = !written.includes('/') && glob !== '.';
  return (path) => fits(isAbsolute(path) ? relative(folder, path) : path) || (isName && fits(basename(path)));
}
