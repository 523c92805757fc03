// GNU Make. A makefile does not list what it makes, so this reads the database of rules that Make prints.
import { existsSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import type { BuildHooks, Tool } from '../build-tool';
import { canonical, foldersAbove, query, type Wanted } from './build-system';

const MAKEFILES = ['GNUmakefile', 'makefile', 'Makefile'];

/**
 * The goal is an empty rule of our own, so Make runs no recipe of the user's. The built-in rules are left out because
 * they would claim any program that lies beside a source file of its name, and build it again without `-g`.
 */
const PRINT_DATABASE = ['--print-data-base', '--question', '--no-builtin-rules', '--eval=.nothing:', '.nothing'];

/** Goes through the makefiles from the top of the project down to the program's own folder. */
export async function make({ program, cwd }: Wanted, hooks: BuildHooks): Promise<Tool[] | undefined> {
  const isInProject = (folder: string): boolean => `${folder}/`.startsWith(join(cwd, '/'));
  const folders = new Set([cwd, ...foldersAbove(program).filter(isInProject).reverse(), resolve(program, '..')]);
  const commands: Tool[] = [];
  for (const folder of [...folders].filter(hasMakefile)) {
    const withGoals = (...args: string[]): Tool => ({ command: 'make', args, cwd: folder });
    const { succeeded, output: database } = await query(withGoals(...PRINT_DATABASE), hooks);
    const goal = goalFor(program, folder, database);
    if (goal !== undefined) return [...commands, withGoals('--', goal)];
    // The default goal of an outer makefile also builds the libraries that an inner one only links with.
    // If the query failed, the makefile is broken or Make is missing, and running Make shows the user which.
    if (commands.length === 0 && (!succeeded || leadsTo(program, folder, database))) commands.push(withGoals());
  }
  return commands.length ? commands : undefined;
}

function hasMakefile(folder: string): boolean {
  return MAKEFILES.some((name) => existsSync(join(folder, name)));
}

/** The program's name as the makefile spells it, if a rule names the program or a pattern rule can make it. */
function goalFor(program: string, folder: string, database: string): string | undefined {
  const path = relative(folder, program);
  let isPatternTarget = false;
  for (const [, target, prerequisite] of database.matchAll(/^([^#\s][^:=\n]*)::?(?!=) *(\S*)/gm)) {
    if (basename(target) === basename(program) && canonical(resolve(folder, target)) === program) return target;
    const stem = stemOf(path, target);
    const source = stem && prerequisite.replace('%', () => stem);
    isPatternTarget ||= Boolean(source && existsSync(resolve(folder, source)));
  }
  return isPatternTarget ? path : undefined;
}

/** The part of `path` that the `%` of `pattern` stands for. */
function stemOf(path: string, pattern: string): string | undefined {
  if (!pattern.includes('%')) return undefined;
  const [prefix, suffix] = pattern.split('%');
  const isMatch = path.startsWith(prefix) && path.endsWith(suffix);
  return isMatch ? path.slice(prefix.length, path.length - suffix.length) : undefined;
}

/** Whether the makefile mentions the program, or runs Make again and mentions the subfolder that the program is in. */
function leadsTo(program: string, folder: string, database: string): boolean {
  // Comments and variables from the environment are not the makefile's own words.
  const text = database.replace(/^# (environment|automatic|default)\n.*/gm, '').replace(/^#.*/gm, '');
  const words = new Set(text.split(/[\s/=:;,'"()]+/));
  const [subfolder] = relative(folder, program).split('/');
  const isRecursive = /^\t.*(\$[({]MAKE[)}]|\bmake\b)/m.test(text);
  return words.has(basename(program)) || (isRecursive && words.has(subfolder));
}
