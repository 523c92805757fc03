// What there is to debug in a folder that has no launch.json.
import { existsSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';
import { type Binary, findBinaries } from './binaries';
import { findCargoTargets } from './cargo-targets';

export interface Choice {
  readonly icon: string;
  readonly description: string;
  /** Its paths are absolute, and hold no variables. */
  readonly configuration: vscode.DebugConfiguration;
}

export interface OpenFile {
  readonly path: string;
  readonly hasMain: boolean;
}

const BUILDABLE = /\.(c|cc|cpp|cxx|c\+\+|C|rs)$/;
const BUILD_FILES = ['CMakeLists.txt', 'CMakeCache.txt', 'build.ninja', 'GNUmakefile', 'makefile', 'Makefile'];

/** The C, C++ or Rust source file in the active editor. */
export function openFile(): OpenFile | undefined {
  const document = vscode.window.activeTextEditor?.document;
  if (document?.uri.scheme !== 'file' || !BUILDABLE.test(document.fileName)) return undefined;
  return { path: document.fileName, hasMain: /\bmain\s*\(/.test(document.getText()) };
}

/** Lists the choices with the likeliest first. */
export async function choicesIn(root: string | undefined, token?: vscode.CancellationToken): Promise<Choice[]> {
  const file = openFile();
  if (!root) return file ? [fileChoice(file.path)] : [];
  const [binaries, targets] = await Promise.all([
    findBinaries(root, () => token?.isCancellationRequested === true),
    findCargoTargets(root, file ? dirname(file.path) : root),
  ]);

  const cargo = targets
    .toSorted((a, b) => Number(b.source === file?.path) - Number(a.source === file?.path))
    .map(({ title, args, folder }) =>
      choice('package', title, `cargo ${args.join(' ')}`, { cargo: { args }, cwd: folder }),
    );
  // A program that Cargo has built is offered as its target, so that Cargo builds it again.
  const isFromCargo = ({ path }: Binary): boolean =>
    targets.length > 0 && /\/target\/([^/]+\/)?(debug|release)\//.test(path);
  const programs = binaries
    .filter((binary) => !binary.isLibrary && !isFromCargo(binary))
    .map(({ path, modified }) => programChoice(path, root, `built ${ago(modified)}`));
  if (!file || (file.path.endsWith('.rs') && targets.length)) return [...cargo, ...programs];
  // A file with no `main` is part of something larger, so building it alone comes last.
  const alone = fileChoice(file.path);
  return file.hasMain && programs.length === 0 ? [alone, ...cargo] : [...programs, ...cargo, alone];
}

export function fileChoice(file: string): Choice {
  const keys = { sourceFile: file, cwd: dirname(file) };
  return choice('tools', `Build and debug ${basename(file)}`, 'this file alone, with -g', keys);
}

export function programChoice(program: string, root: string | undefined, description = ''): Choice {
  const isInside = root !== undefined && program.startsWith(`${root}/`);
  // The adapter works out which build makes the program, if any does.
  const rebuild = isInside && hasBuildFile(dirname(program), root) ? { rebuild: true } : {};
  const name = isInside ? relative(root, program) : basename(program);
  return choice('run', name, description, { program, ...rebuild, cwd: root ?? dirname(program) });
}

/** Whether `folder`, or a folder above it as far up as `root`, belongs to a build system. */
function hasBuildFile(folder: string, root: string): boolean {
  if (BUILD_FILES.some((name) => existsSync(join(folder, name)))) return true;
  return folder.length > root.length && hasBuildFile(dirname(folder), root);
}

export function ago(time: number): string {
  const minutes = (Date.now() - time) / 60_000;
  const hours = minutes / 60;
  const words = new Intl.RelativeTimeFormat('en');
  if (minutes < 1) return 'just now';
  if (minutes < 90) return words.format(-Math.round(minutes), 'minute');
  if (hours < 36) return words.format(-Math.round(hours), 'hour');
  return words.format(-Math.round(hours / 24), 'day');
}

/** Every choice runs in a terminal, so that the user can type the program's input. */
function choice(icon: string, name: string, description: string, keys: object): Choice {
  return {
    icon,
    description,
    configuration: { type: DEBUG_TYPE, request: 'launch', name, ...keys, console: 'integratedTerminal' },
  };
}
