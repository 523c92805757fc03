// The command runs its bundles from compiled code, in which `import()` has no loader. So this file is built apart.
import { pathToFileURL } from 'node:url';

export function importModule(path: string): Promise<unknown> {
  return import(pathToFileURL(path).href);
}
