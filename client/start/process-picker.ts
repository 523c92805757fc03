// Choosing a process to attach to.
import { readdir, readFile, readlink } from 'node:fs/promises';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { command } from '../commands';
import { withoutIcons } from '../markup';

interface ProcessItem extends vscode.QuickPickItem {
  readonly pid: number;
  readonly executable: string;
  readonly started: number;
}

/** The index of `starttime` among the fields of /proc/PID/stat that follow the process's name. */
const START_TIME_FIELD = 19;
const LONGEST_COMMAND_LINE = 300;

export function registerProcessPicker(): vscode.Disposable {
  // A command that is used as `${command:…}` must return a string.
  return command('pickProcess', async () => (await pickProcess())?.toString());
}

export async function countProcessesOf(program: string): Promise<number> {
  return (await processes()).filter(({ executable }) => basename(executable) === basename(program)).length;
}

/** Lists the processes of `program`, then those of the workspace's programs, then the rest, each newest first. */
export async function pickProcess(program?: string): Promise<number | undefined> {
  const rank = ({ executable }: ProcessItem): number => {
    if (program && basename(program) === basename(executable)) return 0;
    return vscode.workspace.getWorkspaceFolder(vscode.Uri.file(executable)) ? 1 : 2;
  };
  const items = processes().then((all) => all.sort((a, b) => rank(a) - rank(b) || b.started - a.started));
  const options = { placeHolder: 'Choose a process to attach to', matchOnDescription: true, matchOnDetail: true };
  return (await vscode.window.showQuickPick(items, options))?.pid;
}

/** Leaves out each process whose executable cannot be read: the user may not debug it, or it is a kernel thread. */
async function processes(): Promise<ProcessItem[]> {
  const pids = (await readdir('/proc')).map(Number).filter((pid) => pid > 0 && pid !== process.pid);
  const results = await Promise.allSettled(pids.map(describe));
  return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
}

async function describe(pid: number): Promise<ProcessItem> {
  const executable = await readlink(`/proc/${pid}/exe`);
  const [stat, commandLine] = await Promise.all(
    ['stat', 'cmdline'].map((name) => readFile(`/proc/${pid}/${name}`, 'utf8')),
  );
  return {
    pid,
    executable,
    started: Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[START_TIME_FIELD]),
    label: withoutIcons(basename(executable)),
    description: String(pid),
    detail: withoutIcons(
      commandLine
        .slice(0, LONGEST_COMMAND_LINE)
        .replace(/\p{Cc}/gu, ' ')
        .trim(),
    ),
  };
}
