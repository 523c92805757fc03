// Resolving and comparing the paths of files.
import { realpathSync, statSync } from 'node:fs';
import { ignore } from './errors';

/** The path with its symbolic links resolved, or unchanged if it does not exist. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    ignore(error);
    return path;
  }
}

/** False for a folder, a device or a pipe, and for a path that cannot be reached. */
export function isPlainFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch (error) {
    ignore(error);
    return false;
  }
}

/** The names in a path, from the last `..` on. */
export function partsOf(path: string): string[] {
  const parts = path.split('/').filter((part) => part !== '' && part !== '.');
  return parts.slice(parts.lastIndexOf('..') + 1);
}

/** How many names two paths share at their ends. */
export function commonEnding(a: string, b: string): number {
  const [first, second] = [partsOf(a), partsOf(b)];
  let count = 0;
  while (count < first.length && first.at(-1 - count) === second.at(-1 - count)) count++;
  return count;
}

/** Whether `path` ends with all the names of `ending`. */
export function endsWithPath(path: string, ending: string): boolean {
  return commonEnding(path, ending) === partsOf(ending).length;
}
