// Puts a configuration that was written for cppdbg, CodeLLDB or lldb-dap into our own keys. It starts nothing.
import { DebuggerError, keysOf } from '../../../src/index';
import { translateArguments } from './dialects/arguments';
import { Draft, refuse, USE_PIPE_TRANSPORT } from './dialects/draft';
import { dialectOf, FOREIGN_KEYS, pipeTransportOf } from './dialects/foreign-keys';
import type { CommandLine } from './dialects/shell-words';
import { isTable, type StartRequest, variablesInFile, type Written } from './written';

export interface Translation {
  readonly request: StartRequest;
  readonly configuration: Written;
  /** The keys and commands that have no effect. None of them changes what runs. */
  readonly ignored: readonly string[];
  /** Sentences for the user, where a key may not do what its author expects. */
  readonly notes: readonly string[];
  /** Set if a shell has yet to expand something in `args`. */
  readonly unexpanded?: CommandLine;
}

/** What editors keep in a configuration for their own use. */
const EDITORS_KEYS = `name type request noDebug preLaunchTask postDebugTask internalConsoleOptions presentation
  serverReadyAction debugServer suppressMultipleSessionWarning linux osx windows`.split(/\s+/);

/** Our own keys, in the other shapes that they come in. */
const RESHAPED = new Map<string, (value: unknown) => unknown>([
  ['env', (list) => tableOf(Array.isArray(list) ? list.filter((item) => !isBlank(item)) : list, variableOf)],
  ['sourceMap', (map) => tableOf(isTable(map) ? Object.entries(map).filter(([, to]) => to !== null) : map, foldersOf)],
  ['pid', (pid) => (typeof pid === 'string' && /^\s*\d+\s*$/.test(pid) ? Number(pid) : pid)],
  ['cargo', (args) => (Array.isArray(args) ? { args } : args)],
  ['stdio', (path) => (typeof path === 'string' ? [path, path, path] : path)],
  ['gracefulShutdown', (signal) => signal === 'SIGTERM' || signal],
  ['pipeTransport', pipeTransportOf],
]);

const reshape = (key: string, value: unknown): unknown => (RESHAPED.has(key) ? RESHAPED.get(key)!(value) : value);

/** Throws if a key would change where or what runs, and cannot be carried out. `hasTerminal` is the editor's ability. */
export function translate(asked: StartRequest, original: Written, hasTerminal: boolean): Translation {
  const forLinux = { ...original, ...(isTable(original.linux) && original.linux) };
  const dialect = dialectOf(forLinux);
  // Templates leave keys empty for the user to fill in.
  const written = Object.fromEntries(Object.entries(forLinux).filter(([, value]) => (value ?? '') !== ''));
  if ('gdbRemote' in written)
    refuse('"gdbRemote"', 'is for a debug server, to which Scopewalk cannot connect', USE_PIPE_TRANSPORT);

  const own = Object.entries(written).filter(([key]) => !Object.hasOwn(FOREIGN_KEYS, key));
  const draft = new Draft(asked, Object.fromEntries(own.map(([key, value]) => [key, reshape(key, value)])));
  applyForeignKeys(written, draft);
  // cppdbg opens a core file with a launch.
  if (draft.keys.coreFile) draft.request = 'attach';

  const unexpanded = draft.request === 'launch' ? translateArguments(dialect, draft) : void delete draft.keys.args;
  const usesTerminal = dialect !== undefined && dialect !== 'lldb-dap' && !draft.keys.pipeTransport;
  if (draft.request === 'launch' && usesTerminal && hasTerminal) draft.suggest('console', 'integratedTerminal');
  // For cppdbg, a variable in `envFile` wins over the same one in `environment`.
  const hasCppdbgsVariables = dialect === 'cppdbg' && written.environment && !written.env;
  if (draft.request === 'launch' && hasCppdbgsVariables && isTable(draft.keys.env))
    draft.impose('env', variablesInFile(draft.keys));

  // A forked child has its parent's keys, which have been named already.
  const ignored = written.__forked ? [] : ignoredIn(written, draft);
  return { request: draft.request, configuration: draft.keys, ignored, notes: draft.notes, unexpanded };
}

function applyForeignKeys(written: Written, draft: Draft): void {
  const ours = { ...keysOf('attach'), ...keysOf('launch') };
  for (const [name, key] of Object.entries(FOREIGN_KEYS)) {
    if (!(name in written)) continue;
    if ('apply' in key) {
      key.apply(written[name], name, draft);
      continue;
    }
    const value = reshape(key.sameAs, key.convert ? key.convert(written[name]) : written[name]);
    const { shape } = ours[key.sameAs];
    if (value !== undefined && !shape.accepts(value))
      throw new DebuggerError(`"${name}" is read as "${key.sameAs}", and "${key.sameAs}" must be ${shape.expected}.`);
    draft.suggest(key.sameAs, value);
  }
}

/** In the order in which they were written, with the commands after the keys. */
function ignoredIn(written: Written, { request, ignored }: Draft): string[] {
  const known = keysOf(request);
  const isIgnored = (name: string): boolean => {
    if (Object.hasOwn(FOREIGN_KEYS, name)) {
      const key = FOREIGN_KEYS[name];
      return 'sameAs' in key ? !Object.hasOwn(known, key.sameAs) : ignored.includes(name);
    }
    // cppdbg has to be asked for natvis's display strings, which we always show.
    const isMet = name === 'shellExpandArguments' || (name === 'showDisplayString' && written[name] === true);
    return !Object.hasOwn(known, name) && !isMet && !EDITORS_KEYS.includes(name) && !name.startsWith('__');
  };
  return [...new Set([...Object.keys(written).filter(isIgnored), ...ignored])];
}

/** A list as an object, if each of its items is an entry. */
function tableOf(list: unknown, entryOf: (item: unknown) => [string, unknown] | undefined): unknown {
  const entries = Array.isArray(list) ? list.map(entryOf) : undefined;
  return entries?.every((entry) => entry !== undefined) ? Object.fromEntries(entries) : list;
}

/** Whether an item is one that a template has left for the user to fill in, such as `{ "name": "", "value": "" }`. */
function isBlank(item: unknown): boolean {
  return (isTable(item) ? Object.values(item) : [item]).every((field) => field === '');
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
