// The first build of a project that has no programs yet. It runs as a task, so that its errors stay in a terminal.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';

export interface FirstBuild {
  readonly system: string;
  /** Each command is a program with its arguments. No shell reads them. */
  readonly commands: readonly (readonly string[])[];
}

export function firstBuildIn(root: string): FirstBuild | undefined {
  const has = (name: string): boolean => existsSync(join(root, name));
  // A build tree that exists keeps the settings that the user gave it.
  if (has('CMakeLists.txt')) {
    const configure = has('build/CMakeCache.txt') ? [] : [['cmake', '-B', 'build', '-DCMAKE_BUILD_TYPE=Debug']];
    return { system: 'CMake', commands: [...configure, ['cmake', '--build', 'build']] };
  }
  if (has('meson.build')) {
    const configure = has('build/build.ninja') ? [] : [['meson', 'setup', 'build', '--buildtype=debug']];
    return { system: 'Meson', commands: [...configure, ['meson', 'compile', '-C', 'build']] };
  }
  return ['GNUmakefile', 'makefile', 'Makefile'].some(has) ? { system: 'Make', commands: [['make']] } : undefined;
}

export function describeBuild({ commands }: FirstBuild): string {
  return commands.map((words) => words.join(' ')).join(', then ');
}

/** Returns whether it succeeded. A failure is not thrown, because VS Code would answer that by writing a launch.json. */
export async function runFirstBuild({ commands }: FirstBuild, root: string): Promise<boolean> {
  const scope = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(root)) ?? vscode.TaskScope.Workspace;
  for (const [program, ...args] of commands) {
    const name = [program, ...args].join(' ');
    const execution = new vscode.ProcessExecution(program, args, { cwd: root });
    const status = await statusOf(new vscode.Task({ type: 'process' }, scope, name, 'Scopewalk', execution));
    if (status === 0) continue;
    void vscode.window.showErrorMessage(`The project could not be built: "${name}" failed. The terminal shows why.`);
    return false;
  }
  return true;
}

/** Runs a task. The status is undefined if its process could not be started, or the user ended it. */
async function statusOf(task: vscode.Task): Promise<number | undefined> {
  const isOurs = ({ task: { name, source } }: vscode.TaskExecution): boolean =>
    name === task.name && source === task.source;
  const listeners: vscode.Disposable[] = [];
  try {
    return await new Promise((resolve, reject) => {
      listeners.push(
        vscode.tasks.onDidEndTaskProcess(({ execution, exitCode }) => isOurs(execution) && resolve(exitCode)),
        vscode.tasks.onDidEndTask(({ execution }) => isOurs(execution) && resolve(undefined)),
      );
      vscode.tasks.executeTask(task).then(undefined, reject);
    });
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
