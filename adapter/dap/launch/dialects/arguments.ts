// Decides whether `args` reaches the program as written or is read as a shell would read it.
import { attempt } from '../../../../src/index';
import { stringsIn } from '../written';
import { type Draft, refuse } from './draft';
import type { Dialect } from './foreign-keys';
import { type CommandLine, keysOfCommandLine, parseCommandLine, splitWords, wordsToExpand } from './shell-words';

/** An element of the list that is plainly meant for a shell. Markup such as `<b>` is not. */
const OPERATOR = /^([|;&]+$|[\d&]?>|<(?![^<\s]+>))/;
const LONE_REDIRECTION = /^(<|[12&]?>>?|2>&1)$/;

/** Returns the command line if a shell has yet to expand something in it. */
export function translateArguments(dialect: Dialect | undefined, draft: Draft): CommandLine | undefined {
  const { args, pipeTransport } = draft.keys;
  if (args === undefined) return undefined;
  const line = commandLineOf(dialect, draft);
  if (!line) {
    keepLiteral(draft);
    return undefined;
  }
  Object.assign(draft.keys, keysOfCommandLine(line));
  const [unexpanded] = wordsToExpand(line);
  if (unexpanded && pipeTransport)
    refuse('"args"', `has ${unexpanded.source}, which only the other machine's shell can expand`, 'write it out');
  return unexpanded && line;
}

/** Undefined if no shell is meant to read the arguments. */
function commandLineOf(dialect: Dialect | undefined, draft: Draft): CommandLine | undefined {
  const { args, shellExpandArguments } = draft.keys;
  const mayBeCppdbg = dialect === 'cppdbg' || dialect === 'cppdbg-or-own';
  if (!mayBeCppdbg && shellExpandArguments !== true) return undefined;
  if (typeof args === 'string') return parseCommandLine(args, '"args"');
  const list = stringsIn(args, 'args');
  const parse = (): CommandLine =>
    parseCommandLine(list.map(mayBeCppdbg ? quoteAsCppdbg : quoteAsLldb).join(' '), '"args"');
  if (shellExpandArguments === true || list.some((element) => OPERATOR.test(element))) return parse();
  if (dialect === 'cppdbg-or-own') return undefined;
  // A shell would choke on an argument such as `it's` or `a=1&b=2`, so its author can only mean it literally.
  return attempt(parse, () => {
    draft.notes.push('A shell could not read "args" as one command, so the program gets them as written.');
    return undefined;
  });
}

function keepLiteral(draft: Draft): void {
  if (typeof draft.keys.args === 'string') draft.impose('args', splitWords(draft.keys.args, '"args"'));
  const { args } = draft.keys;
  const sign = (Array.isArray(args) ? args : []).map(String).find((element) => LONE_REDIRECTION.test(element));
  if (sign) draft.notes.push(`The program gets "${sign}" as an ordinary argument. To redirect a stream, use "stdio".`);
}

/** cppdbg joins its arguments into a line for GDB's shell. It puts quotes around some of them, and escapes nothing. */
function quoteAsCppdbg(argument: string): string {
  return argument === '' || /^(?!").*[ \t()]/s.test(argument) ? `"${argument}"` : argument;
}

/** LLDB lets the shell expand variables and globs, but not split, unquote or redirect. */
function quoteAsLldb(argument: string): string {
  return argument.replace(/[ '"<>()&;]/g, '\\$&') || '""';
}
