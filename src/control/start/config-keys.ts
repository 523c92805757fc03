// Every key of a launch or attach configuration. The checks read this table. `npm run schema` writes the schema in
// package.json and the types in config-types.ts from it, so a new key is one entry here and one run of that script.
import * as shapes from './config-shapes';

export interface ConfigKey {
  readonly shape: shapes.Shape;
  /** Shown in launch.json, and as the doc comment of the type's member. */
  readonly description: string;
  /** What an editor fills in when the user adds the key. Nothing applies it at run time. */
  readonly suggested?: unknown;
  /** Set if the library's type has the key as required. */
  readonly isRequired?: true;
  /** Set if the debug adapter acts on the key, and the library knows nothing of it. */
  readonly isAdapters?: true;
}

type Keys = Readonly<Record<string, ConfigKey>>;

const common: Keys = {
  cwd: {
    shape: shapes.PATH,
    description: 'The folder in which a launched program runs, and from which relative paths start.',
    suggested: '${workspaceFolder}',
  },
  stopOnEntry: {
    shape: shapes.SWITCH,
    description: 'Stop at main after a launch, or at once after an attach.',
    suggested: false,
  },
  sourceMap: {
    shape: shapes.FOLDER_MAP,
    description: 'Folders in which the program was built, each with the local folder that has the same sources.',
    suggested: {},
  },
  debugFileDirectories: {
    shape: shapes.PATHS,
    description: 'Folders with separate debug files, searched before /usr/lib/debug.',
    suggested: [],
  },
  sysroot: {
    shape: shapes.PATH,
    description: "A folder with copies of the program's libraries, at the paths that they have where it runs.",
  },
  pipeTransport: {
    shape: shapes.PIPE_TRANSPORT,
    description: 'Debug on another machine or in a container. One shell command line is appended as the last argument.',
    suggested: { pipeProgram: 'ssh', pipeArgs: ['host'] },
  },
  justMyCode: {
    shape: shapes.SWITCH,
    description: 'Step through system and standard-library code without stopping in it. True by default.',
    suggested: true,
  },
  libraryCode: {
    shape: shapes.GLOBS,
    description:
      'Globs of source paths that "justMyCode" is to take as library code, such as "third_party/**". Relative ones start from "cwd".',
    suggested: [],
  },
  myCode: {
    shape: shapes.GLOBS,
    description:
      'Globs of source paths that "justMyCode" is to take as your own, wherever they are installed. They win over "libraryCode".',
    suggested: [],
  },
  compileConditions: {
    shape: shapes.SWITCH,
    description:
      'Let a breakpoint condition that is hit often run as machine code inside the program. True by default.',
    suggested: true,
  },
  followForks: {
    shape: shapes.SWITCH,
    description: 'Debug each child process in a session of its own. Otherwise children run on undisturbed.',
    suggested: false,
  },
  signals: {
    shape: shapes.SIGNAL_ACTIONS,
    description:
      'What to do about each signal, by name: stop there, pass it to the program without stopping, or discard it.',
    suggested: { SIGUSR1: 'pass' },
  },
  history: {
    shape: shapes.HISTORY,
    description:
      'Keep earlier stops, so that Step Back can show them. It is on for a launch and off for an attach. An object sets the limits.',
    suggested: { stops: 100, megabytes: 1024 },
  },
  scripts: {
    shape: shapes.PATHS,
    description: 'JavaScript modules whose default export is called with the live Session.',
    suggested: [],
  },
  visualizerFile: {
    shape: shapes.PATH_OR_PATHS,
    description: "A natvis file that says how to show the program's own types, or a list of them.",
    suggested: '${workspaceFolder}/types.natvis',
  },
  trace: {
    shape: shapes.SWITCH,
    description: 'Log every target call, and in an editor every DAP message too.',
    suggested: false,
  },
  localsSummary: {
    shape: shapes.SWITCH,
    description: 'Put a scope Locals, with all that is visible, before the scopes of the blocks.',
    suggested: true,
    isAdapters: true,
  },
};

const launch: Keys = {
  program: {
    shape: shapes.PATH,
    description: 'The executable to debug, or a script that ends by executing it.',
    suggested: '${workspaceFolder}/a.out',
    isRequired: true,
  },
  args: {
    shape: shapes.ARGUMENTS,
    description: 'Arguments for the program. They reach it exactly as written, with no shell in between.',
    suggested: [],
  },
  programCwd: {
    shape: shapes.PATH,
    description: 'The folder in which the program runs, if that is not "cwd". Relative paths still start from "cwd".',
  },
  env: {
    shape: shapes.ENVIRONMENT,
    description: 'Added to the environment, after "envFile". Null removes a variable.',
    suggested: {},
  },
  envFile: {
    shape: shapes.PATH,
    description: 'A file of NAME=value lines, read before "env".',
    suggested: '${workspaceFolder}/.env',
  },
  stdio: {
    shape: shapes.STREAMS,
    description:
      'Files for standard input, output and error. Null leaves one as it is, and { "append": path } adds to a file.',
    suggested: [null, null, null],
  },
  console: {
    shape: shapes.oneOf({
      internalConsole: 'The Debug Console, which gives the program no input.',
      integratedTerminal: 'A terminal in the editor.',
      externalTerminal: 'A terminal window.',
    }),
    description: "Where the program's input and output are.",
    suggested: 'internalConsole',
    isAdapters: true,
  },
  gracefulShutdown: {
    shape: shapes.SWITCH,
    description:
      'Stop sends SIGTERM even to a program that is stopped, and lets it run. Otherwise such a program is killed where it stands.',
    suggested: false,
    isAdapters: true,
  },
  sourceFile: {
    shape: shapes.PATH,
    description: 'One C, C++ or Rust file to build with debug information and then debug, instead of "program".',
    suggested: '${file}',
    isAdapters: true,
  },
  compilerArgs: {
    shape: shapes.ARGUMENTS,
    description: 'More arguments for the compiler that builds "sourceFile".',
    suggested: [],
    isAdapters: true,
  },
  cargo: {
    shape: shapes.CARGO_TARGET,
    description: 'A Cargo target to build and then debug, instead of "program".',
    suggested: { args: ['build'] },
    isAdapters: true,
  },
  rebuild: {
    shape: shapes.SWITCH,
    description: 'First bring "program" up to date with the CMake, Meson, Ninja or Make build that makes it.',
    suggested: true,
    isAdapters: true,
  },
};

const attach: Keys = {
  pid: {
    shape: shapes.PROCESS_ID,
    description: 'The process to attach to.',
    suggested: '${command:pickProcess}',
  },
  coreFile: { shape: shapes.PATH, description: 'A core file to examine. It goes with "program".' },
  program: {
    shape: shapes.PATH,
    description:
      'The executable that left the core file. Without "pid" or "coreFile", the path or name by which the process is found.',
  },
  waitFor: {
    shape: shapes.SWITCH,
    description: 'Wait for a new process that runs "program", and attach to that.',
    suggested: true,
  },
};

export const CONFIG_KEYS = { common, launch, attach };

/** The keys that a request takes, its own first. */
export function keysOf(request: 'launch' | 'attach'): Keys {
  return { ...CONFIG_KEYS[request], ...common };
}
