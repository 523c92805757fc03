// Learns from Cargo how it would start a program. Cargo is told to start programs through a runner of ours, which
// writes down its folder, environment and arguments, and starts nothing. So no rule of Cargo's is repeated here.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import { DebuggerError, ignore, printable } from '../../../src/index';
import { type BuildHooks, runTool, type Tool } from './build-tool';
import { isTable } from './written';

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
export async function askCargo(cargo: Tool, executables: readonly string[], hooks: BuildHooks): Promise<CargoStart> {
  const { cancelled } = hooks;
  const quietly = { print: () => undefined, cancelled };
  // Cargo splits the runner's command at spaces.
  const folder = mkdtempSync(join(/\s/.test(tmpdir()) ? '/tmp' : tmpdir(), 'scopewalk-cargo-'));
  try {
    writeFileSync(join(folder, 'runner'), RUNNER);
    writeFileSync(join(folder, 'wanted'), executables.length === 1 ? executables[0] : '');
    const [host, configured] = await Promise.all([hostOf(cargo, quietly), configuredRunners(cargo, quietly)]);
    const names = [host, ...executables.flatMap(possibleTargets)].map(runnerVariable);
    for (const [place, command] of runnersAmong(names, configured, cargo))
      hooks.print(
        `Cargo's runner ${JSON.stringify(command)} (${printable(place)}) is not used. To debug through it, give a wrapper script as "program".\n`,
      );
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

/** The user's own runners that may apply, each with its place. `names` are the runner variables of the targets. */
function runnersAmong(
  names: readonly string[],
  configured: readonly [target: string, command: string][],
  { env }: Tool,
): [place: string, command: string][] {
  const variables = { ...process.env, ...env };
  const name = names.find((candidate) => variables[candidate]);
  if (name) return [[name, variables[name]!]];
  return configured
    .filter(([target]) => target.startsWith('cfg(') || names.includes(runnerVariable(target)))
    .map(([target, command]) => [`for ${target}`, command]);
}

/** The runners in Cargo's configuration, by target. `cargo config` is unstable, so a failure counts as none. */
async function configuredRunners(cargo: Tool, hooks: BuildHooks): Promise<[target: string, command: string][]> {
  const overrides = cargo.args.filter((word, at) => /^--config(=|$)/.test(word) || cargo.args[at - 1] === '--config');
  const args = [...toolchainOf(cargo), ...overrides, '-Zunstable-options', 'config', 'get', 'target', '--format=json'];
  const env = { ...cargo.env, RUSTC_BOOTSTRAP: '1' };
  let json = '';
  try {
    await runTool('The Cargo target', { ...cargo, args, env, onLine: (line) => void (json += line) }, hooks);
    const { target } = JSON.parse(json) as { target: object };
    return Object.entries(target).flatMap(([name, keys]): [string, string][] =>
      isTable(keys) && keys.runner ? [[name, [keys.runner as string | string[]].flat().join(' ')]] : [],
    );
  } catch (error) {
    ignore(error);
    return [];
  }
}

function toolchainOf({ args }: Tool): string[] {
  return args.slice(0, 1).filter((first) => first.startsWith('+'));
}

async function hostOf(cargo: Tool, hooks: BuildHooks): Promise<string> {
  const lines: string[] = [];
  await runTool(
    'The Cargo target',
    { ...cargo, args: [...toolchainOf(cargo), '-vV'], onLine: (line) => lines.push(line) },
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
