// What there is to debug in a folder that has no launch.json.
import { basename, dirname, relative } from 'node:path';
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

const BUILDABLE = /\.(c|cc|cpp|cxx|c\+\+|C|rs)$/;

/** The likeliest first. */
export async function choicesIn(root: string | undefined, token?: vscode.CancellationToken): Promise<Choice[]> {
  const document = vscode.window.activeTextEditor?.document;
  const file = document?.uri.scheme === 'file' && BUILDABLE.test(document.fileName) ? document.fileName : undefined;
  const [binaries, targets] = root
    ? await Promise.all([
        findBinaries(root, () => token?.isCancellationRequested === true),
        findCargoTargets(root, dirname(file ?? root)),
      ])
    : [[], []];

  const cargo = targets
    .toSorted((a, b) => Number(b.source === file) - Number(a.source === file))
    .map(({ title, args, folder }) =>
      choice('package', title, `cargo ${args.join(' ')}`, { cargo: { args }, cwd: folder }),
    );
  // What Cargo has built is better built again.
  const isCargos = ({ path }: Binary): boolean =>
    targets.length > 0 && /\/target\/([^/]+\/)?(debug|release)\//.test(path);
  const programs = binaries
    .filter((binary) => !binary.isLibrary && !isCargos(binary))
    .map(({ path, modified }) =>
      choice('run', relative(root ?? '', path), `built ${ago(modified)}`, { program: path, cwd: root }),
    );
  if (!file || (file.endsWith('.rs') && targets.length)) return [...cargo, ...programs];
  const build = choice('tools', `Build and debug ${basename(file)}`, 'this file alone, with -g', {
    sourceFile: file,
    cwd: dirname(file),
  });
  // A file with no `main` is part of something larger.
  return /\bmain\s*\(/.test(document?.getText() ?? '') && programs.length === 0
    ? [build, ...cargo]
    : [...programs, ...cargo, build];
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

/** In a terminal, so that a program that reads its input just works. */
function choice(icon: string, name: string, description: string, keys: object): Choice {
  return {
    icon,
    description,
    configuration: { type: DEBUG_TYPE, request: 'launch', name, ...keys, console: 'integratedTerminal' },
  };
}
