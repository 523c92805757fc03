// The GDB and LLDB commands in a configuration. Scopewalk runs neither debugger, so each command is put into our keys,
// or skipped if it cannot change what runs. A command that is not listed here is refused.
import { constants } from 'node:os';
import { isTable } from '../written';
import { type Draft, refuse, USE_PIPE_TRANSPORT } from './draft';
import { splitWords } from './shell-words';

/** The handler gets the words that follow the pattern, and the same text unsplit. False means that it cannot cope. */
type Rule = readonly [pattern: RegExp, carryOut: (draft: Draft, words: string[], rest: string) => void | false];

export interface CommandLanguage {
  readonly rules: readonly Rule[];
  /** Commands that only change what the debugger shows, or where it stops. */
  readonly harmless: readonly RegExp[];
  /** Commands that reach for a debug server. */
  readonly remote: RegExp;
}

/** For a command that asks for what Scopewalk does anyway. */
const met = (): void => undefined;

function mapSources(draft: Draft, folders: string[]): void | false {
  if (folders.length % 2) return false;
  for (let index = 0; index < folders.length; index += 2)
    draft.impose('sourceMap', { [folders[index]]: folders[index + 1] });
}

function setVariables(draft: Draft, assignments: string[]): void {
  for (const assignment of assignments) {
    const [name, ...value] = assignment.split('=');
    draft.impose('env', { [name]: value.join('=') });
  }
}

/** A command that does not say whether to stop, or that stops and then discards the signal, has no counterpart here. */
function handleSignals(draft: Draft, signals: string[], stops: boolean | undefined, passes = true): void | false {
  const names = signals.map((signal) => (/^\d+$/.test(signal) ? signalName(Number(signal)) : signal));
  if (stops === undefined || (stops && !passes) || !names.every((name) => /^SIG\w+$/.test(name))) return false;
  const otherwise = passes ? 'pass' : 'ignore';
  for (const name of names) draft.impose('signals', { [name]: stops ? 'stop' : otherwise });
}

function signalName(number: number): string {
  return Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ?? `SIG${number}`;
}

function redirect(stream: number): Rule[1] {
  return (draft, [path]) => {
    const stdio: unknown[] = Array.isArray(draft.keys.stdio) ? draft.keys.stdio : [];
    draft.keys.stdio = [0, 1, 2].map((number) => (number === stream ? path : (stdio[number] ?? null)));
  };
}

export const GDB: CommandLanguage = {
  rules: [
    [/^(-enable-pretty-printing|set (follow-fork-mode parent|detach-on-fork on|breakpoint pending on))$/, met],
    [/^set (disable-randomization on|startup-with-shell on|sysroot \/?$)/, met],
    [/^set (follow-fork-mode child|detach-on-fork off)$/, (draft) => draft.impose('followForks', true)],
    [/^set substitute-path /, mapSources],
    [/^set (sysroot|solib-absolute-prefix) (?!target:|remote:)/, (draft, [path]) => draft.suggest('sysroot', path)],
    [/^set debug-file-directory /, (draft, _, paths) => draft.suggest('debugFileDirectories', paths.split(':'))],
    [/^(cd|-environment-cd) /, (draft, [path]) => draft.suggest('cwd', path)],
    [/^set cwd /, (draft, [path]) => draft.impose('programCwd', path)],
    [/^unset env(ironment)? /, (draft, [name]) => draft.suggest('env', { [name]: null })],
    [
      /^set env(ironment)? /,
      (draft, _, rest) => {
        const [, name, value] = /^([^\s=]*)\s*=?\s*(.*)$/s.exec(rest)!;
        draft.suggest('env', { [name]: value });
      },
    ],
    [
      /^handle /,
      (draft, words) => {
        const stopWord = words.findLast((word) => ['stop', 'nostop', 'noprint'].includes(word));
        const discards = words.includes('nopass') || words.includes('ignore');
        const names = words.filter((word) => !/^(no)?(stop|print|pass|ignore)$/.test(word));
        return handleSignals(draft, names, stopWord === undefined ? undefined : stopWord === 'stop', !discards);
      },
    ],
  ],
  harmless: [
    /^(b|br|break|[thr]break|[ra]?watch|catch|handle|skip|dir|directory|display|echo|info|show|add-auto-load-\S+)( |$)/,
    /^(-break-insert|-enable-frame-filters|-environment-directory|(en|dis)able pretty-printer)( |$)/,
    /^set (print|pagination|confirm|(\w+-)*charset|disassembly-flavor|breakpoint|auto-load|auto-solib-add|\w*-?radix) /,
    /^set (debug|index-cache|logging|debuginfod|max-value-size|listsize|width|height|verbose|style|history|language|trace-commands) /,
    /^set (solib-search-path|disable-randomization|step-mode|scheduler-locking|backtrace|python|mi-async|non-stop) /,
    /^set (unwind\S+|target-async|overload-resolution|opaque-type-resolution|max-\S+|prompt|editing|tui) /,
    /^set (can-use-hw-watchpoints|directories|filename-display|case-sensitive|check|complaints|demangle-style|source) /,
    /^(alias|layout|tui|help|p|print|output|printf)( [^=()]*)?$/,
    // GDB reads this file unasked, so naming it changes nothing.
    /^source ~\/\.gdbinit$/,
    // Python is nearly always there to load pretty-printers. Code that gives GDB a command is another matter.
    /^(source \S+\.py$|python\s(?!.*\b(execute|system|subprocess|environ)\b))/s,
  ],
  remote: /^(-target-select|tar(get)? (ext|rem)\S*|monitor|load|-target-download|set remote)\b/,
};

const SETTING = String.raw`^settings (?:set|append) (?:-- )?target\.`;
const setting = (name: string): RegExp => new RegExp(SETTING + name);

/** LLDB's commands once the program has started, when it is too late to say how to start it. */
export const LLDB_LATER: CommandLanguage = {
  rules: [
    [/^platform select host$/, met],
    [setting('(process.follow-fork-mode parent|disable-aslr true|inherit-env true)$'), met],
    [setting('process.follow-fork-mode child$'), (draft) => draft.impose('followForks', true)],
    [setting('source-map '), mapSources],
    [setting('debug-file-search-paths '), (draft, paths) => draft.suggest('debugFileDirectories', paths)],
    [
      /^pro(cess)? hand(le)? /,
      (draft, words) => {
        const { options, operands } = optionsIn(words, { s: 'stop', p: 'pass', n: 'notify' });
        const isOn = (value?: string): boolean | undefined => (value ? !/^(false|0|no|off)$/i.test(value) : undefined);
        return options ? handleSignals(draft, operands, isOn(options.stop), isOn(options.pass)) : false;
      },
    ],
  ],
  harmless: [
    /^(b|br|break|breakpoint|tbreak|rbreak|type|log|bt|image|version|settings show|command (alias|regex))( |$)/,
    /^(pro(cess)? hand(le)?|process status|add-dsym|target symbols add|debug_info|settings set plugin\.jit-loader\S*)( |$)/,
    /^(thread (backtrace|list|info)|frame (variable|info|select)|(register|memory) read|target modules list)( |$)/,
    /^(watchpoint|disassemble|source (list|info)|help)( |$)/,
    /^(p|po|print|v|expr|expression) [^=()+-]*$/,
    /^command (script import|source (-s \w+ )?\S*lldb_commands"?$)/,
    /^script (?!.*\b(HandleCommand|Launch|Attach|Connect|system|subprocess|environ))/s,
    /^settings (set|append|clear) (-- )?(?!target\.|platform\.|plugin\.)/,
    setting(
      String.raw`(process\.(thread\.|stop-on-)|max-|x86-|inline-|language|load-|prefer-|import-|enable-|exec-search|disable-aslr)`,
    ),
  ],
  remote: /^(gdb-remote|kdp-remote|process connect|platform (select|connect))\b/,
};

/** LLDB's commands once the program has ended, when a shell command can no longer change it. */
export const LLDB_AT_END: CommandLanguage = {
  ...LLDB_LATER,
  harmless: [...LLDB_LATER.harmless, /^((platform )?shell|script) /],
};

export const LLDB: CommandLanguage = {
  ...LLDB_LATER,
  rules: [
    ...LLDB_LATER.rules,
    [setting('env-vars '), setVariables],
    [/^env /, setVariables],
    [setting('run-args '), (draft, args) => draft.impose('args', args)],
    [setting('input-path '), redirect(0)],
    [setting('output-path '), redirect(1)],
    [setting('error-path '), redirect(2)],
    [/^(target create|file) /, createTarget],
    [/^(process launch|run|r)( |$)/, launchProcess],
    [/^(process attach|attach) /, attachProcess],
  ],
};

/** Reads LLDB's options, each of which has a value. `options` is undefined if one is not among `known`. */
function optionsIn(
  words: readonly string[],
  known: Readonly<Record<string, string>>,
): { options?: Record<string, string | undefined>; operands: string[] } {
  const options: Record<string, string> = {};
  const operands: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (word === '--') return { options, operands: [...operands, ...words.slice(index + 1)] };
    const [, name] = Object.entries(known).find(([short, long]) => [`-${short}`, `--${long}`].includes(word)) ?? [];
    if (name) options[name] = words[++index];
    else if (word.startsWith('-')) return { operands };
    else operands.push(word);
  }
  return { options, operands };
}

function createTarget(draft: Draft, words: string[]): void | false {
  const { options, operands } = optionsIn(words, { c: 'core' });
  if (!options || operands.length > 1) return false;
  draft.impose('program', operands[0]);
  if (options.core) draft.impose('coreFile', options.core);
}

function launchProcess(draft: Draft, words: string[]): void | false {
  // The LLDB adapters resume after a stop at the entry, unless `stopOnEntry` is set.
  const stopsOnEntry = words[0] === '-s' || words[0] === '--stop-at-entry';
  const { options, operands } = optionsIn(words.slice(stopsOnEntry ? 1 : 0), {});
  if (!options) return false;
  draft.request = 'launch';
  if (operands.length) draft.impose('args', operands);
}

function attachProcess(draft: Draft, words: string[]): void | false {
  const others = words.filter((word) => word !== '-w' && word !== '--waitfor');
  const { options, operands } = optionsIn(others, { p: 'pid', n: 'name' });
  const wanted = options?.pid ?? options?.name ?? operands[0];
  if (!options || !wanted) return false;
  draft.request = 'attach';
  draft.impose(/^\d+$/.test(wanted) ? 'pid' : 'program', wanted);
  if (others.length < words.length) draft.impose('waitFor', true);
}

/** `commands` is the value of `key`: a list of strings or, as cppdbg has it, of objects with a `text`. */
export function carryOutCommands(language: CommandLanguage, commands: unknown, key: string, draft: Draft): void {
  const texts = Array.isArray(commands) ? commands.map((item: unknown) => (isTable(item) ? item.text : item)) : [null];
  if (!texts.length) draft.ignored.push(key);
  if (!texts.every((text) => typeof text === 'string'))
    refuse(`"${key}"`, 'must be a list of commands', 'correct it or leave it out');
  // Each line is a command of its own, unless the lines are Python.
  for (const text of texts.flatMap((lines) => (/^(python|script)\b/.test(lines) ? lines : lines.split('\n')))) {
    const command = plainCommand(text);
    if (!command || isCarriedOut(language, command, key, draft)) continue;
    const subject = `The command ${JSON.stringify(text)} in "${key}"`;
    if (language.remote.test(command))
      refuse(subject, 'is for a debug server, to which Scopewalk cannot connect', USE_PIPE_TRANSPORT);
    if (!language.harmless.some((pattern) => pattern.test(command)))
      refuse(
        subject,
        'may change what runs, and Scopewalk cannot carry it out',
        'remove it, and say what to run with "program", "args", "env" or a wrapper script',
      );
    draft.ignored.push(text);
  }
}

/** Without GDB's machine-interface wrapping, and without the marks that tell LLDB's adapters what to do if a command fails. */
function plainCommand(text: string): string {
  return text
    .trim()
    .replace(/^([?!]+|nofail )/, '')
    .replace(/^-interpreter-exec console "(.*)"$/s, (_, inner: string) => inner.replace(/\\(.)/g, '$1'))
    .replace(/^-gdb-set /, 'set ')
    .replace(/^#.*/, '');
}

function isCarriedOut({ rules }: CommandLanguage, command: string, key: string, draft: Draft): boolean {
  for (const [pattern, carryOut] of rules) {
    const match = pattern.exec(command);
    if (!match) continue;
    const rest = command.slice(match[0].length).trim();
    return carryOut(draft, splitWords(rest, `"${key}"`), rest) !== false;
  }
  return false;
}
