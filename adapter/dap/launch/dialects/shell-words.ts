// Reads a command line as a POSIX shell does: words, quotes and redirections. It runs nothing and expands nothing.
import { refuse } from './draft';

export interface Word {
  /** As it was written, with its quotes. */
  readonly source: string;
  /** Without its quotes. */
  readonly text: string;
  /** Whether a shell would replace something in it: a variable, a glob, a `~` or a command's output. */
  readonly needsExpansion: boolean;
}

interface Redirection {
  readonly file: Word;
  readonly appends: boolean;
}

export interface CommandLine {
  readonly words: readonly Word[];
  /** For standard input, output and error. */
  readonly redirections: readonly (Redirection | undefined)[];
}

/** Each of these matches one piece of a word. A double-quoted piece is read apart, as substitutions nest within it. */
const SINGLE_QUOTED = /'([^']*)'/y;
const ESCAPED = /\\([^]?)/y;
const REDIRECTION = /(\d*|&)(<<<|<<|<>|<&|>&|>>|>\||<|>)/y;
const CLOSERS: Readonly<Record<string, string>> = { '$(': ')', '${': '}', '`': '`' };

class Reader {
  private at = 0;

  /** With `isShell` false, only spaces, quotes and backslashes are special. */
  constructor(
    private readonly line: string,
    private readonly subject: string,
    private readonly isShell: boolean,
  ) {}

  /** Skips spaces, and tells whether anything follows them. */
  hasMore(): boolean {
    this.take(/\s*/y);
    return this.at < this.line.length && !(this.isShell && this.line[this.at] === '#');
  }

  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.line);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  word(): Word {
    const start = this.at;
    const end = this.isShell ? /[\s<>|&;()]/ : /\s/;
    let [text, unquoted] = ['', ''];
    while (this.at < this.line.length && !end.test(this.line[this.at])) {
      const quoted = this.quoted();
      const piece = quoted?.text ?? this.substitution() ?? this.line[this.at++];
      text += piece;
      unquoted += quoted ? quoted.active : piece;
    }
    if (this.at === start)
      refuse(
        this.subject,
        `has ${this.line.slice(start, start + 1) || 'nothing'} where an argument or a file name should be`,
        'for a pipe or several commands, write a script and give it as "program"',
      );
    const needsExpansion = this.isShell && /[$`*?]|\[.*]|\{.*(,|\.\.).*}|^~|=~/s.test(unquoted);
    return { source: this.line.slice(start, this.at), text, needsExpansion };
  }

  /** `active` is `$` if the shell would expand something within the quotes, and otherwise a plain letter. */
  private quoted(): { text: string; active: string } | undefined {
    const literal = this.take(SINGLE_QUOTED) ?? this.take(ESCAPED);
    if (literal) return { text: literal[1], active: 'q' };
    if (this.line[this.at] === "'") this.unclosed("'");
    if (!this.take(/"/y)) return undefined;
    let [text, active] = ['', 'q'];
    while (!this.take(/"/y)) {
      if (this.at >= this.line.length) this.unclosed('"');
      if (/[$`]/.test(this.line[this.at])) active = '$';
      text += this.take(/\\([$`"\\])/y)?.[1] ?? this.substitution() ?? this.line[this.at++];
    }
    return { text, active };
  }

  /** The whole of a `$(…)`, `${…}` or `…` in backquotes, within which spaces and operators do not end the word. */
  private substitution(): string | undefined {
    const start = this.at;
    const opener = this.isShell ? this.take(/\$[({]|`/y)?.[0] : undefined;
    if (!opener) return undefined;
    for (let depth = 1; depth > 0;) {
      if (this.at >= this.line.length) this.unclosed(opener);
      if (this.quoted()) continue;
      const character = this.line[this.at++];
      if (character === CLOSERS[opener]) depth--;
      else if (character === opener[1]) depth++;
    }
    return this.line.slice(start, this.at);
  }

  private unclosed(opener: string): never {
    return refuse(this.subject, `has a ${opener} that is never closed`, 'close it, or put a backslash before it');
  }
}

/** Splits at spaces and removes quotes. Everything else is ordinary text. `subject` names the key, for an error. */
export function splitWords(line: string, subject: string): string[] {
  const reader = new Reader(line, subject, false);
  const words: string[] = [];
  while (reader.hasMore()) words.push(reader.word().text);
  return words;
}

/** Reads what follows the program's name in a shell command. */
export function parseCommandLine(line: string, subject: string): CommandLine {
  const reader = new Reader(line, subject, true);
  const words: Word[] = [];
  const redirections: (Redirection | undefined)[] = [undefined, undefined, undefined];
  while (reader.hasMore()) {
    const [whole, number, operator] = reader.take(REDIRECTION) ?? [];
    if (!whole) {
      words.push(reader.word());
      continue;
    }
    reader.hasMore();
    const file = reader.word();
    const stream = number || (operator.startsWith('<') ? '0' : '1');
    const redirection = { file, appends: operator === '>>' };
    const writes = ['>', '>>', '>|'].includes(operator);
    const isOutput = stream === '1' || stream === '2';
    if ((operator === '<' && stream === '0') || (writes && isOutput)) redirections[Number(stream)] = redirection;
    else if (operator === '>&' && isOutput && /^[12]$/.test(file.text))
      redirections[Number(stream)] = redirections[Number(file.text)];
    else if ((writes && stream === '&') || (whole === '>&' && !/^(\d+|-)$/.test(file.text)))
      redirections.fill(redirection, 1);
    else
      refuse(
        subject,
        `has the redirection ${whole}${file.source}, which Scopewalk cannot set up`,
        'use <, >, >>, 2> or 2>&1, or write a script and give it as "program"',
      );
  }
  return { words, redirections };
}

/** The words that only a shell can give the values of. */
export function wordsToExpand({ words, redirections }: CommandLine): Word[] {
  const files = redirections.flatMap((redirection) => redirection?.file ?? []);
  return [...new Set([...words, ...files])].filter(({ needsExpansion }) => needsExpansion);
}

/** The command line in our own keys. `expanded` has what the shell made of each word that needed it. */
export function keysOfCommandLine(
  { words, redirections }: CommandLine,
  expanded: ReadonlyMap<Word, readonly string[]> = new Map(),
): { args: string[]; stdio?: unknown[] } {
  const valuesOf = (word: Word): readonly string[] => expanded.get(word) ?? [word.text];
  const stdio = redirections.map((redirection) => {
    if (!redirection) return null;
    const [path, ...more] = valuesOf(redirection.file);
    if (!path || more.length)
      refuse('"args"', `redirects to ${redirection.file.source}, which is not one file`, 'name exactly one');
    return redirection.appends ? { append: path } : path;
  });
  return { args: words.flatMap(valuesOf), ...(stdio.some(Boolean) && { stdio }) };
}
