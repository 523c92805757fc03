// The launch configuration, and checking what a user wrote in it.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { ElfFile } from '../elf/elf-file';
import { FileType } from '../elf/headers';
import { fail } from '../support/errors';
import type { Command, Stream } from '../target/start-program';
import { readEnvFile } from './env-file';
import type { SignalAction } from './signals';

export interface LaunchConfig {
  readonly program: string;
  /** They reach the program exactly as written, with no shell in between. */
  readonly args?: readonly string[];
  readonly cwd?: string;
  /** Added to our own environment, after `envFile`. Null removes a variable. */
  readonly env?: Readonly<Record<string, string | number | boolean | null>>;
  readonly envFile?: string;
  /** Stop at `main`. */
  readonly stopOnEntry?: boolean;
  /** Files for standard input, output and error. Null leaves one as it is. */
  readonly stdio?: readonly (string | null)[];
  readonly sourceMap?: Readonly<Record<string, string>>;
  readonly debugFileDirectories?: readonly string[];
  /** Step through system and standard-library code without stopping in it. True by default. */
  readonly justMyCode?: boolean;
  /** What to do about each signal, by name. */
  readonly signals?: Readonly<Record<string, SignalAction>>;
  /** JavaScript modules whose default export is called with the Session. */
  readonly scripts?: readonly string[];
  /** Log every target call. */
  readonly trace?: boolean;
}

type Check = [expected: string, test: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string' && !value.includes('\0');
const isTable = (value: unknown, test: (entry: unknown) => boolean): boolean =>
  typeof value === 'object' && !Array.isArray(value) && Object.values(value ?? {}).every(test);

const PATH: Check = ['a path', (value) => isText(value) && value !== ''];
const SWITCH: Check = ['true or false', (value) => typeof value === 'boolean'];
const PATHS: Check = ['a list of paths', (value) => Array.isArray(value) && value.every(isText)];

const CHECKS: Record<keyof LaunchConfig, Check> = {
  program: PATH,
  args: ['a list of strings, one for each argument, such as ["--size", "3"]', PATHS[1]],
  cwd: PATH,
  env: [
    'an object such as { "NAME": "value" }',
    (value) =>
      isTable(value, (entry) => entry === null || isText(entry) || ['number', 'boolean'].includes(typeof entry)),
  ],
  envFile: PATH,
  stopOnEntry: SWITCH,
  stdio: [
    'a list of up to three paths or nulls',
    (value) => Array.isArray(value) && value.length <= 3 && value.every((entry) => entry === null || isText(entry)),
  ],
  sourceMap: ['an object such as { "/build/folder": "/local/folder" }', (value) => isTable(value, isText)],
  debugFileDirectories: PATHS,
  justMyCode: SWITCH,
  signals: [
    'an object whose values are "stop", "pass" or "ignore"',
    (value) => isTable(value, (entry) => ['stop', 'pass', 'ignore'].includes(entry as string)),
  ],
  scripts: PATHS,
  trace: SWITCH,
};

/** Returns the configuration without the keys that are null, which JSON files use for "not set". */
export function checkConfig(config: LaunchConfig): LaunchConfig {
  const given = Object.entries(config).filter(([, value]) => value !== null && value !== undefined);
  if (!config.program) fail('Name the program to debug in "program".');
  for (const [key, value] of given) {
    const [expected, test] = Object.hasOwn(CHECKS, key) ? CHECKS[key as keyof LaunchConfig] : [];
    if (test && !test(value)) fail(`"${key}" must be ${expected}.`);
  }
  return Object.fromEntries(given) as unknown as LaunchConfig;
}

/** Relative paths in a configuration start from its `cwd`. */
export function resolvePath(path: string, { cwd = '.' }: Pick<LaunchConfig, 'cwd'> = {}): string {
  const expand = (text: string): string => text.replace(/^~(?=\/|$)/, () => homedir());
  return resolve(expand(cwd), expand(path));
}

export function commandFor(config: LaunchConfig, defaultStreams: readonly Stream[]): Command {
  const settings = {
    ...process.env,
    ...(config.envFile && readEnvFile(resolvePath(config.envFile, config))),
    ...config.env,
  };
  const env = Object.fromEntries(
    Object.entries(settings).flatMap(([name, value]) =>
      value === null || value === undefined ? [] : [[name, String(value)]],
    ),
  );
  const streams = defaultStreams.map((defaultStream, number): Stream => {
    const file = config.stdio?.[number];
    return file ? { file: resolvePath(file, config) } : defaultStream;
  });
  return {
    executable: openExecutable(findProgram(config, env.PATH ?? '')),
    args: config.args ?? [],
    cwd: resolvePath('.', config),
    env,
    streams,
  };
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
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
