// A launch or attach configuration in our own keys, as the rest of the adapter reads it.
import { type AdapterConfig, checkConfig, type LaunchConfig } from '../../../src/index';

/** The engine's keys, the adapter's, and two that editors add. */
export interface Configuration extends LaunchConfig, AdapterConfig {
  readonly name?: string;
  readonly noDebug?: boolean;
}

export function readConfiguration(written: Readonly<Record<string, unknown>>): Configuration {
  return checkConfig(written, 'adapter') as unknown as Configuration;
}
