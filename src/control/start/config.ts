// The launch configuration, and checking what a user wrote in it.
import { fail } from '../../support/errors';
import type { PipeTransport } from '../../target/ptrace/start/pipe-transport';
import type { SignalAction } from '../signals';

export interface CommonConfig {
  /** The program's working folder, from which relative paths in the other keys start. */
  readonly cwd?: string;
  /** Stop at `main` after a launch. The library always stops after an attach; an editor does so only with this. */
  readonly stopOnEntry?: boolean;
  readonly sourceMap?: Readonly<Record<string, string>>;
  readonly debugFileDirectories?: readonly string[];
  /** A folder that has the program's libraries under their own paths. */
  readonly sysroot?: string;
  /** A command that reaches the machine where the program runs. */
  readonly pipeTransport?: PipeTransport;
  /** Step through system and standard-library code without stopping in it. True by default. */
  readonly justMyCode?: boolean;
  /** Globs of source paths that `justMyCode` is to take as library code. */
  readonly libraryCode?: readonly string[];
  /** Globs of source paths that `justMyCode` is to take as the user's own. They win over `libraryCode`. */
  readonly myCode?: readonly string[];
  /** Hold each child process for a debug session of its own. */
  readonly followForks?: boolean;
  /** What to do about each signal, by name. */
  readonly signals?: Readonly<Record<string, SignalAction>>;
  /** JavaScript modules whose default export is called with the Session. */
  readonly scripts?: readonly string[];
  /** A natvis file that says how to show the program's own types, or a list of them. */
  readonly visualizerFile?: string | readonly string[];
  /** Log every target call. */
  readonly trace?: boolean;
}

export interface LaunchConfig extends CommonConfig {
  readonly program: string;
  /** They reach the program exactly as written, with no shell in between. */
  readonly args?: readonly string[];
  /** Added to our own environment, after `envFile`. Null removes a variable. */
  readonly env?: Readonly<Record<string, string | number | boolean | null>>;
  readonly envFile?: string;
  /** Files for standard input, output and error. Null leaves one as it is. */
  readonly stdio?: readonly (string | null)[];
}

export interface AttachConfig extends CommonConfig {
  readonly pid?: number | string;
  readonly coreFile?: string;
  /** What left the core file. A running process knows its own. */
  readonly program?: string;
}

type Key = keyof LaunchConfig | keyof AttachConfig;
type Check = [expected: string, test: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string' && !value.includes('\0');
const isTable = (value: unknown, test: (entry: unknown) => boolean): boolean =>
  typeof value === 'object' && !Array.isArray(value) && Object.values(value ?? {}).every(test);

const PATH: Check = ['a path', (value) => isText(value) && value !== ''];
const SWITCH: Check = ['true or false', (value) => typeof value === 'boolean'];
const PATHS: Check = ['a list of paths', (value) => Array.isArray(value) && value.every(isText)];
const GLOBS: Check = [
  'a list of globs, such as ["third_party/**", "*.pb.cc"]',
  (value) => Array.isArray(value) && value.every((glob) => isText(glob) && /^!?[^!].{0,4096}$/s.test(glob as string)),
];

const CHECKS: Record<Key, Check> = {
  program: PATH,
  args: ['a list of strings, one for each argument, such as ["--size", "3"]', PATHS[1]],
  cwd: PATH,
  env: [
    'an object such as { "NAME": "value" }',
    (value) =>
      isTable(value, (entry) => entry === null || isText(entry) || ['number', 'boolean'].includes(typeof entry)) &&
      Object.keys(value as object).every((name) => /^[^=\0]+$/.test(name)),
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
  libraryCode: GLOBS,
  myCode: GLOBS,
  signals: [
    'an object whose values are "stop", "pass" or "ignore"',
    (value) => isTable(value, (entry) => ['stop', 'pass', 'ignore'].includes(entry as string)),
  ],
  scripts: PATHS,
  visualizerFile: ['a path, or a list of paths', (value) => isText(value) || PATHS[1](value)],
  trace: SWITCH,
  sysroot: PATH,
  followForks: SWITCH,
  pipeTransport: [
    'an object such as { "pipeProgram": "ssh", "pipeArgs": ["host"] }',
    (value) => PATH[1]((value as PipeTransport).pipeProgram) && PATHS[1]((value as PipeTransport).pipeArgs ?? []),
  ],
  pid: [
    'the number of a process',
    (value) => (typeof value === 'number' || isText(value)) && /^\s*0*[1-9]\d{0,8}\s*$/.test(String(value)),
  ],
  coreFile: PATH,
};

/** Returns the configuration without the keys that are null, which JSON files use for "not set". */
export function checkConfig<Config extends CommonConfig>(config: Config): Config {
  const given = Object.entries(config).filter(([, value]) => value !== null && value !== undefined);
  for (const [key, value] of given) {
    const [expected, test] = Object.hasOwn(CHECKS, key) ? CHECKS[key as Key] : [];
    if (test && !test(value)) fail(`"${key}" must be ${expected}.`);
  }
  return Object.fromEntries(given) as Config;
}
