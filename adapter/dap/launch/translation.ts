// Configurations that were written for cppdbg, CodeLLDB or lldb-dap, put into our own keys.
import { keysOf } from '../../../src/index';
import { RENAMED } from './foreign-keys';

export type Written = Readonly<Record<string, unknown>>;
export type StartRequest = 'launch' | 'attach';

export interface Translation {
  readonly request: StartRequest;
  readonly configuration: Written;
  /** The keys that have no effect. */
  readonly ignored: readonly string[];
}

/** What editors keep in a configuration for their own use. */
const EDITORS_KEYS = `name type request noDebug preLaunchTask postDebugTask internalConsoleOptions presentation
  serverReadyAction debugServer suppressMultipleSessionWarning linux osx windows`.split(/\s+/);

/** Our own keys, in the other shapes that they come in. */
const RESHAPED: Record<string, ((value: unknown) => unknown) | undefined> = {
  env: (list) => tableOf(list, variableOf),
  sourceMap: (map) =>
    tableOf(isTable(map) ? Object.entries(map).filter(([, local]) => local !== null) : map, foldersOf),
  pid: (pid) => (typeof pid === 'string' && /^\s*\d+\s*$/.test(pid) ? Number(pid) : pid),
  cargo: (args) => (Array.isArray(args) ? { args } : args),
  stdio: (path) => (typeof path === 'string' ? [path, path, path] : path),
};

export function translate(asked: StartRequest, written: Written): Translation {
  const reshape = (key: string, value: unknown): unknown =>
    Object.hasOwn(RESHAPED, key) ? RESHAPED[key]?.(value) : value;
  const own = Object.entries(written).filter(([key]) => !Object.hasOwn(RENAMED, key));
  const configuration = Object.fromEntries(own.map(([key, value]) => [key, reshape(key, value)]));
  for (const [theirs, [key, convert = (value: unknown) => value]] of Object.entries(RENAMED)) {
    if (written[theirs] === undefined || written[theirs] === null) continue;
    const [ours, value] = [configuration[key], reshape(key, convert(written[theirs]))];
    if (value !== undefined)
      configuration[key] = isTable(ours) && isTable(value) ? { ...value, ...ours } : (ours ?? value);
  }
  // cppdbg opens a core file with a launch.
  const request = configuration.coreFile ? 'attach' : asked;
  const known = keysOf(request);
  // cppdbg has to be asked for natvis's display strings, which we always show.
  const isMet = (key: string): boolean => key === 'showDisplayString' && written[key] === true;
  const isIgnored = (key: string): boolean =>
    !Object.hasOwn(known, key) && !isMet(key) && !EDITORS_KEYS.includes(key) && !key.startsWith('__');
  const ignored = Object.keys(written).filter((key) => isIgnored(Object.hasOwn(RENAMED, key) ? RENAMED[key][0] : key));
  // A forked child has its parent's keys, which have been named already.
  return { request, configuration, ignored: written.__forked ? [] : ignored };
}

export function isTable(value: unknown): value is Written {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A list as an object, if each of its items is an entry. */
function tableOf(list: unknown, entryOf: (item: unknown) => [string, unknown] | undefined): unknown {
  const entries = Array.isArray(list) ? list.map(entryOf) : undefined;
  return entries?.every((entry) => entry !== undefined) ? Object.fromEntries(entries) : list;
}

/** `{ "name": "A", "value": "b" }`, `"A=b"` or `"A"`. */
function variableOf(item: unknown): [string, unknown] | undefined {
  if (isTable(item))
    return typeof item.name === 'string' ? [item.name, item.value === undefined ? '' : item.value] : undefined;
  const [, name, value] = (typeof item === 'string' && /^([^=]+)=?(.*)$/s.exec(item)) || [];
  return name === undefined ? undefined : [name, value];
}

/** `["build", "local"]`, where cppdbg may have `{ "editorPath": "local" }`. */
function foldersOf(pair: unknown): [string, unknown] | undefined {
  if (!Array.isArray(pair) || pair.length !== 2 || typeof pair[0] !== 'string') return undefined;
  const local: unknown = pair[1];
  return [pair[0], isTable(local) ? local.editorPath : local];
}
