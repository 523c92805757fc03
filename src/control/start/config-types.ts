// Written by `npm run schema` from config-keys.ts. Edit that file, not this one.
import type { PipeTransport } from '../../target/ptrace';
import type { SignalAction } from '../signals';

/** The keys that `launch` and `attach` both take. */
export interface CommonConfig {
  /** The folder in which a launched program runs, and from which relative paths start. */
  readonly cwd?: string;
  /** Stop at main after a launch, or at once after an attach. */
  readonly stopOnEntry?: boolean;
  /** Folders in which the program was built, each with the local folder that has the same sources. */
  readonly sourceMap?: Readonly<Record<string, string>>;
  /** Folders with separate debug files, searched before /usr/lib/debug. */
  readonly debugFileDirectories?: readonly string[];
  /** A folder with copies of the program's libraries, at the paths that they have where it runs. */
  readonly sysroot?: string;
  /** Debug on another machine or in a container. One shell command line is appended as the last argument. */
  readonly pipeTransport?: PipeTransport;
  /** Step through system and standard-library code without stopping in it. True by default. */
  readonly justMyCode?: boolean;
  /**
   * Globs of source paths that "justMyCode" is to take as library code, such as "third_party/**". Relative ones
   * start from "cwd".
   */
  readonly libraryCode?: readonly string[];
  /**
   * Globs of source paths that "justMyCode" is to take as your own, wherever they are installed. They win over
   * "libraryCode".
   */
  readonly myCode?: readonly string[];
  /** Let a breakpoint condition that is hit often run as machine code inside the program. True by default. */
  readonly compileConditions?: boolean;
  /** Debug each child process in a session of its own. Otherwise children run on undisturbed. */
  readonly followForks?: boolean;
  /** What to do about each signal, by name: stop there, pass it to the program without stopping, or discard it. */
  readonly signals?: Readonly<Record<string, SignalAction>>;
  /**
   * Keep earlier stops, so that Step Back can show them. It is on for a launch and off for an attach. An object
   * sets the limits.
   */
  readonly history?: boolean | { readonly stops?: number; readonly megabytes?: number };
  /** JavaScript modules whose default export is called with the live Session. */
  readonly scripts?: readonly string[];
  /** A natvis file that says how to show the program's own types, or a list of them. */
  readonly visualizerFile?: string | readonly string[];
  /** Log every target call, and in an editor every DAP message too. */
  readonly trace?: boolean;
}

/** What `launch` takes: the program to start, and how. */
export interface LaunchConfig extends CommonConfig {
  /** The executable to debug, or a script that ends by executing it. */
  readonly program: string;
  /** Arguments for the program. They reach it exactly as written, with no shell in between. */
  readonly args?: readonly string[];
  /** The folder in which the program runs, if that is not "cwd". Relative paths still start from "cwd". */
  readonly programCwd?: string;
  /** Added to the environment, after "envFile". Null removes a variable. */
  readonly env?: Readonly<Record<string, string | number | boolean | null>>;
  /** A file of NAME=value lines, read before "env". */
  readonly envFile?: string;
  /** Files for standard input, output and error. Null leaves one as it is, and { "append": path } adds to a file. */
  readonly stdio?: readonly (string | null | { readonly append: string })[];
}

/** What `attach` takes. It always resolves with the program stopped, whatever `stopOnEntry` says. */
export interface AttachConfig extends CommonConfig {
  /** The process to attach to. */
  readonly pid?: number | string;
  /** A core file to examine. It goes with "program". */
  readonly coreFile?: string;
  /**
   * The executable that left the core file. Without "pid" or "coreFile", the path or name by which the process is
   * found.
   */
  readonly program?: string;
  /** Wait for a new process that runs "program", and attach to that. */
  readonly waitFor?: boolean;
}

/** @internal The keys that only the debug adapter reads. */
export interface AdapterConfig {
  /** Put a scope Locals, with all that is visible, before the scopes of the blocks. */
  readonly localsSummary?: boolean;
  /** Where the program's input and output are. */
  readonly console?: 'internalConsole' | 'integratedTerminal' | 'externalTerminal';
  /**
   * Stop sends SIGTERM even to a program that is stopped, and lets it run. Otherwise such a program is killed where
   * it stands.
   */
  readonly gracefulShutdown?: boolean;
  /** One C, C++ or Rust file to build with debug information and then debug, instead of "program". */
  readonly sourceFile?: string;
  /** More arguments for the compiler that builds "sourceFile". */
  readonly compilerArgs?: readonly string[];
  /** A Cargo target to build and then debug, instead of "program". */
  readonly cargo?: Readonly<Record<string, unknown>>;
  /** First bring "program" up to date with the CMake, Meson, Ninja or Make build that makes it. */
  readonly rebuild?: boolean;
}
