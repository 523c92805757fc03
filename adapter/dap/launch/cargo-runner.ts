// Learns from Cargo how it would start a program. Cargo is told to start programs through a runner of ours, which
// writes down its folder, environment and arguments, and starts nothing. So no rule of Cargo's is repeated here.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import { DebuggerError } from '../../../src/index';
import { type BuildHooks, runTool, type Tool } from './build-tool';

export interface CargoStart {
  readonly executable: string;
  readonly args: readonly string[];
  readonly cwd: string;
  /** Only the variables that differ from our own. */
  readonly env: Readonly<Record<string, string>>;
}

/** It passes over the other test programs. For the one that is wanted it fails, so that Cargo goes no further. */
const RUNNER = `here=\${0%/*}
[ -s "$here/wanted" ] && ! [ "$1" -ef "$(command -p cat "$here/wanted")" ] && exit 0
command -p cat /proc/$$/environ >"$here/environment"
printf '%s\\0' "$(pwd -P)" "$@" >"$here/command"
exit 1
`;

/**
 * `cargo` is a command that would run one of `executables`, which are built already. If there are several, Cargo
 * chooses. Throws with Cargo's own error if it starts none.
 */
export async function askCargo(
  cargo: Tool,
  executables: readonly string[],
  { cancelled }: BuildHooks,
): Promise<CargoStart> {
  const quietly = { print: () => undefined, cancelled };
  // Cargo splits the runner's command at spaces.
  const folder = mkdtempSync(join(/\s/.test(tmpdir()) ? '/tmp' : tmpdir(), 'scopewalk-cargo-'));
  try {
    writeFileSync(join(folder, 'runner'), RUNNER);
    writeFileSync(join(folder, 'wanted'), executables.length === 1 ? executables[0] : '');
    const names = [await hostOf(cargo, quietly), ...executables.flatMap(possibleTargets)].map(runnerVariable);
    const runners = Object.fromEntries(names.map((name) => [name, `/bin/sh ${join(folder, 'runner')}`]));
    const failure = await runTool('The Cargo target', { ...cargo, env: { ...cargo.env, ...runners } }, quietly).then(
      () => new DebuggerError('Cargo does not run that program.'),
      (error: Error) => error,
    );
    cancelled.throwIfAborted();
    if (!existsSync(join(folder, 'command'))) throw failure;
    const fieldsOf = (name: string): string[] => readFileSync(join(folder, name), 'utf8').split('\0').slice(0, -1);
    const [cwd, executable, ...args] = fieldsOf('command');
    const variables = fieldsOf('environment').map((entry) => entry.split(/=(.*)/s, 2) as [string, string]);
    const changed = variables.filter(([name, value]) => !names.includes(name) && process.env[name] !== value);
    return { executable: resolve(cwd, executable), args, cwd, env: Object.fromEntries(changed) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function hostOf(cargo: Tool, hooks: BuildHooks): Promise<string> {
  const lines: string[] = [];
  const toolchain = cargo.args.slice(0, 1).filter((first) => first.startsWith('+'));
  await runTool(
    'The Cargo target',
    { ...cargo, args: [...toolchain, '-vV'], onLine: (line) => lines.push(line) },
    hooks,
  );
  const host = /^host: (.+)$/m.exec(lines.join('\n'))?.[1];
  if (!host) throw new DebuggerError('Cargo does not say which machine it builds for.');
  return host;
}

/** A program for another target than the host is in TARGET/PROFILE, or one folder below that. */
function possibleTargets(executable: string): string[] {
  return dirname(executable)
    .split(sep)
    .slice(-3, -1)
    .filter((name) => /^[\w.-]+$/.test(name));
}

function runnerVariable(target: string): string {
  return `CARGO_TARGET_${target.toUpperCase().replace(/[-.]/g, '_')}_RUNNER`;
}
