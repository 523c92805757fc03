// Logs the calls that the engine makes to a process, for the `trace` setting.
import { hex } from '../support/address';
import { messageOf } from '../support/errors';
import { Module } from './linker/module';
import type { Process } from './process';
import { isRunnable } from './runnable-process';

const LONGEST_DUMP = 32;
/** Scripts pick out the stops in a trace by these labels, so they stay whatever the fields are called. */
const LABELS: Record<string, string | undefined> = { stopEvents: 'news', watchEvents: 'watched' };

/** From now on, logs each call to `process` with its arguments and its result. */
export function traceProcess(process: Process, log: (line: string) => void): void {
  traceCalls('target', process, ['readMemory', 'writeMemory', 'readRegister', 'writeRegister'], log);
  traceCalls('target', process, ['readThreadLocal', 'allocate', 'callFunction'], log);
  if (!isRunnable(process)) return;
  const { traps, signals, watchpoints, conditions } = process;
  traceCalls('target', process, ['run', 'haltAll', 'interrupt', 'loadImage', 'runUntraced', 'end'], log);
  traceCalls('target.traps', traps, ['insert', 'offer', 'remove'], log);
  traceCalls('target.signals', signals, ['setPolicy', 'discard', 'send', 'isHandled', 'isIgnored'], log);
  if (watchpoints) traceCalls('target.watchpoints', watchpoints, ['add', 'remove'], log);
  if (conditions) traceCalls('target.conditions', conditions, ['set', 'clear'], log);
}

/** Replaces methods on the one instance, so that a session with no trace pays nothing for it. */
function traceCalls<T extends object>(
  label: string,
  target: T,
  methods: readonly (keyof T & string)[],
  log: (line: string) => void,
): void {
  for (const name of methods) {
    const method = (target[name] as (...args: unknown[]) => unknown).bind(target);
    const traced = (...args: unknown[]): unknown => {
      const call = `${label}.${name}(${args.map(describe).join(', ')})`;
      try {
        const result = method(...args);
        if (result instanceof Promise) {
          log(`${call} …`);
          result.then(
            (value) => log(`${call} = ${describe(value)}`),
            (error) => log(`${call} failed: ${messageOf(error)}`),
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
    .map(([key, field]) => `${LABELS[key] ?? key}: ${describe(field)}`)
    .join(', ')}}`;
}
