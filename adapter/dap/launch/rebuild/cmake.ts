// CMake, whose file API says which target makes each file. See cmake-file-api(7).
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { ignore } from '../../../../src/index';
import { type BuildHooks, runTool, type Tool } from '../build-tool';
import { canonical, foldersAbove, type Wanted } from './build-system';

interface ReplyIndex {
  readonly objects: readonly { kind: string; jsonFile: string }[];
}

interface CodeModel {
  readonly configurations: readonly { name: string; targets: readonly { name: string; jsonFile: string }[] }[];
}

interface Target {
  readonly artifacts?: readonly { path: string }[];
}

const CACHE = 'CMakeCache.txt';
const QUERY = '.cmake/api/v1/query/client-scopewalk/codemodel-v2';
const REPLIES = '.cmake/api/v1/reply';
/** Presets put their build trees as deep as `out/build/debug`. */
const DEEPEST_TREE = 3;

/** For a program inside a build tree. One that no target owns, such as a copy, gets the default target built. */
export async function cmakeAround({ program }: Wanted, hooks: BuildHooks): Promise<Tool[] | undefined> {
  const tree = foldersAbove(program).find(isBuildTree);
  return tree === undefined ? undefined : [buildCommand(tree, (await targetArguments(tree, program, hooks)) ?? [])];
}

/** For a project that has its programs written outside the build tree, such as to `bin` among its sources. */
export async function cmakeElsewhere({ program, cwd }: Wanted, hooks: BuildHooks): Promise<Tool[] | undefined> {
  if (!existsSync(join(cwd, 'CMakeLists.txt'))) return undefined;
  for (const tree of buildTreesIn(cwd, DEEPEST_TREE)) {
    const target = await targetArguments(tree, program, hooks);
    if (target) return [buildCommand(tree, target)];
  }
  return undefined;
}

function isBuildTree(folder: string): boolean {
  return existsSync(join(folder, CACHE));
}

function buildTreesIn(folder: string, depth: number): string[] {
  if (isBuildTree(folder)) return [folder];
  if (depth === 0) return [];
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && entry.name !== '.git')
      .flatMap(({ name }) => buildTreesIn(join(folder, name), depth - 1));
  } catch (error) {
    return ignore(error) ?? [];
  }
}

function buildCommand(tree: string, target: readonly string[]): Tool {
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ? [] : ['--parallel', String(availableParallelism())];
  return { command: 'cmake', args: ['--build', tree, ...target, ...jobs], cwd: tree };
}

/** The arguments of `cmake --build` that choose the target which makes `program`. */
async function targetArguments(tree: string, program: string, hooks: BuildHooks): Promise<string[] | undefined> {
  // CMake answers a query each time that it configures, so it has to be run for that only once.
  if (!existsSync(join(tree, QUERY)) || !codeModelOf(tree)) {
    mkdirSync(dirname(join(tree, QUERY)), { recursive: true });
    writeFileSync(join(tree, QUERY), '');
    await runTool(basename(program), { command: 'cmake', args: [tree], cwd: tree }, hooks);
  }
  for (const { name: configuration, targets } of codeModelOf(tree)?.configurations ?? []) {
    const target = targets.find(({ jsonFile }) =>
      readReply<Target>(tree, jsonFile).artifacts?.some(({ path }) => canonical(resolve(tree, path)) === program),
    );
    if (target) return ['--target', target.name, ...(configuration ? ['--config', configuration] : [])];
  }
  return undefined;
}

function codeModelOf(tree: string): CodeModel | undefined {
  const names = existsSync(join(tree, REPLIES)) ? readdirSync(join(tree, REPLIES)) : [];
  // Of several indexes, the current one has the greatest name.
  const index = names.sort().findLast((name) => /^index-.*\.json$/.test(name));
  const model = index && readReply<ReplyIndex>(tree, index).objects.find(({ kind }) => kind === 'codemodel');
  return model ? readReply<CodeModel>(tree, model.jsonFile) : undefined;
}

function readReply<Reply>(tree: string, name: string): Reply {
  return JSON.parse(readFileSync(join(tree, REPLIES, name), 'utf8')) as Reply;
}
