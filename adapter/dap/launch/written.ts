// A configuration as the user wrote it, in which any key may have any value.
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { DebuggerError, readEnvFile } from '../../../src/index';

/** A configuration whose keys have not been translated or checked yet. */
export type Written = Readonly<Record<string, unknown>>;
export type StartRequest = 'launch' | 'attach';

export function isTable(value: unknown): value is Written {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value of `key` as a list of arguments. A missing value gives an empty list. */
export function stringsIn(value: unknown, key: string): string[] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value) && value.every(isText)) return value;
  throw new DebuggerError(`"${key}" must be a list of strings, one for each argument.`);
}

/** The value of `key` as an absolute path, starting from `base`. A missing value gives `base` itself. */
export function pathIn(value: unknown, key: string, base = '.'): string {
  const path = value ?? '.';
  if (!isText(path)) throw new DebuggerError(`"${key}" must be a path.`);
  return resolve(
    base,
    path.replace(/^~(?=\/|$)/, () => homedir()),
  );
}

/** The variables that the configuration's `envFile` sets. */
export function variablesInFile({ envFile, cwd, pipeTransport }: Written): Readonly<Record<string, string>> {
  return envFile ? readEnvFile(pathIn(envFile, 'envFile', pipeTransport ? '.' : pathIn(cwd, 'cwd'))) : {};
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && !value.includes('\0');
}
