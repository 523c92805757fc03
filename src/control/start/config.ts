// Checks what a user wrote in a configuration against the table of keys.
import { fail } from '../../support/errors';
import { keysOf } from './config-keys';

export type { AttachConfig, CommonConfig, LaunchConfig } from './config-types';

/**
 * Returns the configuration without the keys that are null, which JSON files use for "not set". The library checks only
 * the keys that it reads; the adapter has its own checked as well.
 */
export function checkConfig<Config extends object>(config: Config, reader: 'library' | 'adapter' = 'library'): Config {
  const keys = new Map(Object.entries({ ...keysOf('attach'), ...keysOf('launch') }));
  const given = Object.entries(config).filter(([, value]) => value !== null && value !== undefined);
  for (const [name, value] of given) {
    const key = keys.get(name);
    if (!key || (key.isAdapters && reader === 'library')) continue;
    if (!key.shape.accepts(value)) fail(`"${name}" must be ${key.shape.expected}.`);
  }
  return Object.fromEntries(given) as Config;
}
