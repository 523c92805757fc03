// What every way of starting a session has in common.
import { useNatvis } from '../../natvis/visualizer';
import { fail, messageOf, type Warn } from '../../support/errors';
import { importModule } from '../../support/import-module';
import { listenToTrace } from '../../support/trace';
import type { Process } from '../../target/process';
import { isRunnable } from '../../target/runnable-process';
import { traceProcess } from '../../target/trace';
import { resolvePath } from './command';
import type { CommonConfig } from './config';
import { Session } from '../session';
import { SignalPolicy } from '../signals';

/** How a front end follows the start of a session. */
export interface Hooks {
  /** Called before the program first runs, so that no event is missed. */
  readonly onSession?: (session: Session) => void;
  readonly onWarning?: Warn;
  /** Gets the lines of `trace`, which by default go to standard error. */
  readonly onTrace?: (line: string) => void;
  /** Gives up waiting for a terminal, a far machine or a process to start. */
  readonly cancelled?: AbortSignal;
}

type Stage = (session: Session) => Promise<unknown> | undefined;

export class SessionMaker {
  private readonly signals: SignalPolicy;
  /** Holds the warnings until there is a Program to take them. */
  private readonly earlyWarnings: string[] = [];
  private session?: Session;

  constructor(
    private readonly config: CommonConfig,
    readonly hooks: Hooks,
  ) {
    this.signals = new SignalPolicy(config.signals);
  }

  readonly warn: Warn = (message) => {
    if (this.session) this.session.program.warn(message);
    else this.earlyWarnings.push(message);
  };

  /** `before` runs before anyone else has the session, and `after` once the scripts have had it. */
  async make(process: Process, stages: { readonly before?: Stage; readonly after?: Stage }): Promise<Session> {
    const { config, hooks } = this;
    // With a `pipeTransport`, `cwd` is a folder on the other machine, so local paths do not start from it.
    const local = config.pipeTransport ? {} : config;
    if (isRunnable(process) && process.conditions) process.conditions.mayPatch = config.compileConditions ?? true;
    const endTrace = config.trace ? startTrace(process, hooks.onTrace ?? console.error) : undefined;
    try {
      const session = (this.session = new Session(process, {
        cwd: resolvePath('.', local),
        sourceMap: config.sourceMap,
        libraryCode: config.libraryCode,
        myCode: config.myCode,
        debugFileDirectories: config.debugFileDirectories?.map((path) => resolvePath(path, local)),
        justMyCode: config.justMyCode ?? true,
        isRemote: config.pipeTransport !== undefined,
        signals: this.signals,
        history: isRunnable(process) && (config.history ?? !process.isAttached),
        onWarning: hooks.onWarning,
        onClosed: endTrace,
      }));
      if (!config.pipeTransport) session.program.paths.addHome(resolvePath('.', config));
      for (const message of this.earlyWarnings) this.warn(message);
      const natvisFiles = [config.visualizerFile ?? []].flat().filter(Boolean);
      useNatvis(
        session.program,
        natvisFiles.map((path) => resolvePath(path, local)),
      );
      await stages.before?.(session);
      hooks.onSession?.(session);
      await session.downloads.briefly(session.downloads.forLoaded(session.program.objfiles));
      if (!session.isLive) session.downloads.forStack(session.threads[0]);
      const [executable] = session.program.objfiles;
      // Nobody wants to debug the shell that runs a wrapper script.
      if (!(session.isLive && session.control.script) && !executable.debugFilename)
        this.warn(
          `${executable.filename} has no debug information, so it has no lines or variables; rebuild it with -g.`,
        );
      for (const script of config.scripts ?? []) await runScript(resolvePath(script, local), session);
      await stages.after?.(session);
      return session;
    } catch (error) {
      await (this.session ?? process).close();
      endTrace?.();
      throw error;
    }
  }
}

/** Returns the function that ends the trace. */
function startTrace(process: Process, log: (line: string) => void): () => void {
  traceProcess(process, log);
  return listenToTrace(log);
}

async function runScript(path: string, session: Session): Promise<void> {
  try {
    const { default: exported } = (await importModule(path)) as { default?: { default?: unknown } };
    // A module compiled from `export default` to CommonJS has one more level.
    const main = typeof exported === 'function' ? exported : exported?.default;
    if (typeof main !== 'function') fail('its default export is not a function');
    await (main as (session: Session) => unknown)(session);
  } catch (error) {
    fail(`The script ${path}, given in "scripts", failed: ${messageOf(error).replace(/\.$/, '')}.`);
  }
}
