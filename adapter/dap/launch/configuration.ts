// A launch or attach configuration, as the editor sends it.
import { DebuggerError, type LaunchConfig } from '../../../src/index';

const CONSOLES = ['internalConsole', 'integratedTerminal', 'externalTerminal'] as const;

/** The engine's keys, and those that only an editor has. */
export interface Configuration extends LaunchConfig {
  readonly name?: string;
  readonly console?: (typeof CONSOLES)[number];
  readonly localsSummary?: boolean;
  readonly noDebug?: boolean;
  /** Stop sends SIGTERM even to a program that is stopped, and lets it run. */
  readonly gracefulShutdown?: boolean;
}

export function readConfiguration(written: Readonly<Record<string, unknown>>): Configuration {
  const configuration = written as unknown as Configuration;
  if (!CONSOLES.includes(configuration.console ?? 'internalConsole')) {
    throw new DebuggerError(`"console" must be one of ${CONSOLES.join(', ')}.`);
  }
  if (typeof (configuration.gracefulShutdown ?? false) !== 'boolean')
    throw new DebuggerError('"gracefulShutdown" must be true or false.');
  return configuration;
}
