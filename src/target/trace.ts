import { hex } from '../support/address';
import { messageOf } from '../support/errors';
import { Module } from './linker/module';

const LONGEST_DUMP = 32;

/** Logs each call of the named methods of `target`, with its arguments and its result. */
export function traceCalls<T extends object>(
  target: T,
  methods: readonly (keyof T & string)[],
  log: (line: string) => void,
): void {
  for (const name of methods) {
    const method = (target[name] as (...args: unknown[]) => unknown).bind(target);
    const traced = (...args: unknown[]): unknown => {
      const call = `target.${name}(${args.map(describe).join(', ')})`;
      try {
        const result = method(...args);
        if (result instanceof Promise) {
          log(`${call} …`);
          result.then(
            (value) => log(`${call} = ${describe(value)}`),
            () => undefined,
          );
        } else {
          log(`${call} = ${describe(result)}`);
        }
        return result;
      } catch (error) {
        log(`${call} failed: ${messageOf(error)}`);
        throw error;
      }
    };
    Object.assign(target, { [name]: traced });
  }
}

function describe(value: unknown): string {
  if (typeof value === 'bigint') return hex(value);
  if (typeof value === 'string' || value instanceof Module) return JSON.stringify(String(value));
  if (Buffer.isBuffer(value))
    return `<${value.length} bytes ${value.toString('hex', 0, LONGEST_DUMP)}${value.length > LONGEST_DUMP ? '…' : ''}>`;
  if (Array.isArray(value)) return `[${value.map(describe).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([key, field]) => `${key}: ${describe(field)}`)
    .join(', ')}}`;
}
