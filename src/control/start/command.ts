// Turns a launch configuration into the command that starts the program.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { ElfFile } from '../../elf/elf-file';
import { FileType } from '../../elf/headers';
import { unlessRefused } from '../../support/cache';
import { fail } from '../../support/errors';
import type { Command, Stream } from '../../target/ptrace';
import type { LaunchConfig } from './config';
import { readEnvFile } from './env-file';

/** Relative paths in a configuration start from its `cwd`. */
export function resolvePath(path: string, { cwd = '.' }: Pick<LaunchConfig, 'cwd'> = {}): string {
  const expand = (text: string): string => text.replace(/^~(?=\/|$)/, () => homedir());
  return resolve(expand(cwd), expand(path));
}

/** On another machine the paths and the environment are that machine's, and only `envFile` is read here. */
export function commandFor(config: LaunchConfig, defaultStreams: readonly Stream[]): Command {
  const isRemote = config.pipeTransport !== undefined;
  const settings = {
    ...(isRemote ? {} : usersEnvironment()),
    ...(config.envFile && readEnvFile(resolvePath(config.envFile, isRemote ? {} : config))),
    ...config.env,
  };
  const env = Object.fromEntries(
    Object.entries(settings).map(([name, value = null]) => [name, value === null ? null : String(value)]),
  );
  const pathOf = (path: string): string =>
    isRemote ? path.replace(/^(?!\/)/, () => `${config.cwd ?? '.'}/`) : resolvePath(path, config);
  const streams = defaultStreams.map((defaultStream, number): Stream => {
    const entry = config.stdio?.[number];
    if (!entry) return defaultStream;
    return typeof entry === 'string' ? { file: pathOf(entry) } : { file: pathOf(entry.append), appends: true };
  });
  const cwd = isRemote ? (config.cwd ?? '.') : resolvePath('.', config);
  return {
    path: isRemote ? config.program : findProgram(config, env.PATH ?? ''),
    args: config.args ?? [],
    cwd: config.programCwd ? pathOf(config.programCwd) : cwd,
    env,
    amendsEnv: isRemote,
    streams,
  };
}

/** VS Code sets a variable to run us as Node, which would do the same to any Electron application that the program starts. */
function usersEnvironment(): NodeJS.ProcessEnv {
  return process.versions.electron ? { ...process.env, ELECTRON_RUN_AS_NODE: undefined } : process.env;
}

export function openExecutable(path: string): ElfFile {
  const elf = new ElfFile(path);
  const type: FileType = elf.type;
  if (type === FileType.executable || type === FileType.shared) return elf;
  elf.close();
  return fail(
    type === FileType.core
      ? `${path} is a core file, not a program.`
      : `${path} is an object file, not a program; link it first.`,
  );
}

function findProgram(config: LaunchConfig, searchPath: string): string {
  const { program } = config;
  const candidates = [resolvePath(program, config), resolvePath(program)];
  const onPath = program.includes('/')
    ? []
    : searchPath.split(delimiter).map((folder) => resolve(join(folder, program)));
  return candidates.find((path) => existsSync(path)) ?? onPath.find(isExecutableFile) ?? candidates[0];
}

function isExecutableFile(path: string): boolean {
  const isFile = unlessRefused(() => {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  });
  return isFile ?? false;
}
