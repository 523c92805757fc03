// Starting and ending a debug session.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { DebuggerError, launch, type LaunchHooks, type Session } from '../../src/index';
import { Breakpoints } from './breakpoints';
import { type Configuration, readConfiguration } from './configuration';
import type { Context } from './context';
import { announceProcess, forwardEvents } from './events';
import { setRunning } from './execution';
import type { Feature } from './feature';

/** The program first runs when it is loaded and the client has sent its breakpoints, whichever comes last. */
class StartingGate {
  private isConfigured = false;
  private loaded?: Session;

  constructor(private readonly context: Context) {}

  configured(): void {
    this.isConfigured = true;
    this.open();
  }

  ready(session: Session): void {
    this.loaded = session;
    this.open();
  }

  private open(): void {
    const { context, loaded } = this;
    if (!loaded || !this.isConfigured || loaded !== context.current) return;
    this.loaded = undefined;
    setRunning(context, context.configuration?.stopOnEntry ? loaded.runToMain() : loaded.resume());
  }
}

export const lifecycle: Feature = {
  capabilities: { supportsConfigurationDoneRequest: true },
  requests: {
    async launch(args: Record<string, unknown>, context: Context, cancelled: AbortSignal) {
      if (context.configuration) throw new DebuggerError('This debug session already has a program.');
      await start(context, readConfiguration(args), cancelled);
      setImmediate(() => context.peer.notify('initialized'));
    },

    configurationDone: (_: unknown, context: Context) => context.state(StartingGate).configured(),

    disconnect: (_: DebugProtocol.DisconnectArguments, context: Context) => context.close(),
  },
};

async function start(context: Context, configuration: Configuration, cancelled: AbortSignal): Promise<void> {
  context.configuration = configuration;
  try {
    const session = await launch({ ...configuration, stopOnEntry: false }, hooksFor(context, configuration));
    cancelled.throwIfAborted();
    announceProcess(context, session);
    context.state(StartingGate).ready(session);
  } catch (error) {
    context.configuration = undefined;
    await context.close();
    throw error;
  }
}

function hooksFor(context: Context, configuration: Configuration): LaunchHooks {
  return {
    terminal: terminalFor(context, configuration),
    onWarning: (message) => context.warn(message),
    onTrace: (line) => context.warn(line),
    onSession(session) {
      context.current = session;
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
    const response = await context.peer.ask('runInTerminal', { kind, title: basename(program), cwd: '', args });
    if (!response.success) throw new DebuggerError(`The editor could not open a terminal: ${response.message}.`);
  };
}
