// The package's `main`. VS Code loads it for `activate`, and Node loads it for `require('/path/of/a/checkout')`.
// Each gets only its own half: the extension needs the module `vscode`, and the extension host has no use for the engine.
import { createRequire } from 'node:module';
import type * as Extension from './extension';

/** The build fills this in with the names that the library exports. */
declare const LIBRARY_EXPORTS: readonly string[];

const load = createRequire(__filename);
const extension = (): typeof Extension => load('./extension.js') as typeof Extension;
const library = (): Record<string, unknown> => load('./index.js') as Record<string, unknown>;

Object.defineProperties(module.exports, {
  activate: { get: () => extension().activate },
  deactivate: { get: () => extension().deactivate },
});
for (const name of LIBRARY_EXPORTS)
  Object.defineProperty(module.exports, name, { enumerable: true, get: () => library()[name] });
