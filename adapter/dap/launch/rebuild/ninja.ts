// Ninja, which is also what builds a Meson project. It runs Meson again by itself when a meson.build has changed.
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { BuildHooks, Tool } from '../build-tool';
import { foldersAbove, query, type Wanted } from './build-system';

/** A program that is no target of the build tree around it, such as a copy, gets the default targets built. */
export async function ninja({ program }: Wanted, hooks: BuildHooks): Promise<Tool[] | undefined> {
  const cwd = foldersAbove(program).find((folder) => existsSync(join(folder, 'build.ninja')));
  if (cwd === undefined) return undefined;
  // The prefix keeps a name from being read as an option.
  const target = `./${relative(cwd, program)}`;
  const { succeeded } = await query({ command: 'ninja', args: ['-t', 'query', target], cwd }, hooks);
  return [{ command: 'ninja', args: succeeded ? [target] : [], cwd }];
}
