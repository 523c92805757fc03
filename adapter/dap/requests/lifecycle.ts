// Starting and ending a debug session.
import { ContinuedEvent, InitializedEvent, TerminatedEvent, ThreadEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { attach, DebuggerError, launch, type LaunchHooks, type Session } from '../../../src/index';
import { Breakpoints } from './breakpoints';
import { type Configuration, readConfiguration } from '../launch/configuration';
import { preparation } from '../launch/preparation';
import type { Context } from '../context';
import { IndexingProgress } from '../events/indexing';
import { announceProcess, announceStop, forwardEvents } from '../events/session-events';
import { setRunning } from './execution';
import type { Feature } from '../feature';

type Arguments = Record<string, unknown>;

class Lifecycle {
  private request: 'launch' | 'attach' = 'launch';
  private hasAskedToEnd = false;
  /** The program first runs when it is loaded and the client has sent its breakpoints, whichever comes last. */
  private isConfigured = false;
  private loaded?: Session;

  constructor(private readonly context: Context) {}

  async begin(request: 'launch' | 'attach', args: Arguments, cancelled: AbortSignal): Promise<void> {
    const { context } = this;
    if (context.configuration) throw new DebuggerError('This debug session already has a program.');
    this.request = request;
    await this.start(readConfiguration(args), cancelled);
    setImmediate(() => context.peer.send(new InitializedEvent()));
  }

  configured(): void {
    this.isConfigured = true;
    setImmediate(() => this.runIfReady());
  }

  async restart(args: Arguments | undefined, cancelled: AbortSignal): Promise<void> {
    const { context } = this;
    const { threads } = context.session;
    const configuration = args ? readConfiguration(args) : context.configuration!;
    await context.close();
    for (const { id } of threads) context.peer.send(new ThreadEvent('exited', id));
    await this.start(configuration, cancelled).catch((error: unknown) => {
      setImmediate(() => context.peer.send(new TerminatedEvent()));
      throw error;
    });
    context.peer.send(new ContinuedEvent(context.session.pid, true));
  }

  /**
   * Kills a stopped program, so that it never runs the line that the user stopped it at. A running program gets SIGTERM
   * and may clean up. If it lives on, a second request kills it.
   */
  async terminate(): Promise<void> {
    const { context } = this;
    const session = context.current;
    const mayCleanUp = session?.isRunning || context.configuration?.gracefulShutdown;
    if (this.hasAskedToEnd || !mayCleanUp || !session?.isLive || session.lastStop?.reason === 'exited') {
      await context.close({ kill: true });
      return void setImmediate(() => context.peer.send(new TerminatedEvent()));
    }
    this.hasAskedToEnd = true;
    session.terminate();
    context.state(Breakpoints).clear();
    if (!session.isRunning) setRunning(context, session.resume());
  }

  private async start(configuration: Configuration, cancelled: AbortSignal): Promise<void> {
    const { context } = this;
    context.configuration = configuration;
    this.hasAskedToEnd = false;
    try {
      const hooks = {
        ...hooksFor(context, configuration),
        isForked: '__forked' in configuration,
        cancelled: AbortSignal.any([cancelled, context.ending]),
      };
      const isAttach = this.request === 'attach' || 'coreFile' in configuration;
      this.loaded = await (isAttach ? attach : launch)({ ...configuration, stopOnEntry: false }, hooks);
      hooks.cancelled.throwIfAborted();
      announceProcess(context, this.loaded, this.request);
      setImmediate(() => this.runIfReady());
    } catch (error) {
      context.configuration = undefined;
      await context.close();
      throw error;
    }
  }

  private runIfReady(): void {
    const { context, loaded: session } = this;
    if (!session || !this.isConfigured || session !== context.current) return;
    this.loaded = undefined;
    const { stopOnEntry, noDebug } = context.configuration ?? {};
    const { lastStop } = session;
    if (!lastStop || lastStop.reason === 'exited') return;
    if (!session.isLive || (this.request === 'attach' && stopOnEntry)) announceStop(context, lastStop);
    else if (this.request === 'attach') setRunning(context, session.resume());
    else if (noDebug) setRunning(context, session.runUntraced());
    else setRunning(context, stopOnEntry ? session.runToMain() : session.resume());
  }
}

/** `preparation` translates the configuration and builds the program, and then calls these. */
const starts: Feature['requests'] = {
  launch: (args: Arguments, context: Context, cancelled: AbortSignal) =>
    context.state(Lifecycle).begin('launch', args, cancelled),

  attach: (args: Arguments, context: Context, cancelled: AbortSignal) =>
    context.state(Lifecycle).begin('attach', args, cancelled),

  restart: (args: { arguments?: Arguments }, context: Context, cancelled: AbortSignal) =>
    context.state(Lifecycle).restart(args.arguments, cancelled),
};

export const lifecycle: Feature = {
  capabilities: {
    supportsConfigurationDoneRequest: true,
    supportsRestartRequest: true,
    supportsTerminateRequest: true,
    supportTerminateDebuggee: true,
  },
  requests: {
    ...preparation(starts).requests,

    configurationDone: (_: unknown, context: Context) => context.state(Lifecycle).configured(),

    terminate: (_: DebugProtocol.TerminateArguments, context: Context) => context.state(Lifecycle).terminate(),

    disconnect: ({ terminateDebuggee }: DebugProtocol.DisconnectArguments, context: Context) =>
      context.end({ kill: terminateDebuggee }),
  },
};

function hooksFor(context: Context, configuration: Configuration): LaunchHooks {
  return {
    terminal: terminalFor(context, configuration),
    onWarning: (message) => context.warn(message),
    onTrace: (line) => context.warn(line),
    onSession(session) {
      context.current = session;
      session.program.onIndexing = (indexing) => context.state(IndexingProgress).show(indexing);
      forwardEvents(context, session);
      context.state(Breakpoints).adopt(session);
    },
  };
}

function terminalFor(context: Context, { console, program }: Configuration): LaunchHooks['terminal'] {
  if (!console || console === 'internalConsole') return undefined;
  if (!context.client.describedAs.supportsRunInTerminalRequest) {
    context.warn(`This editor cannot open a terminal for "console": "${console}", so the output appears here.`);
    return undefined;
  }
  // The terminal runs only our helper. The program's own arguments never pass through its shell.
  return async (args) => {
    const kind = console === 'externalTerminal' ? 'external' : 'integrated';
    // VS Code would draw $(name) as an icon.
    const title = basename(program).replaceAll('$(', '$ (');
    const response = await context.peer.ask('runInTerminal', { kind, title, cwd: '', args });
    if (!response.success) throw new DebuggerError(`The editor could not open a terminal: ${response.message}.`);
  };
}
