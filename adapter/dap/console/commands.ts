// The commands of the Debug Console, and how a typed line is matched to one. A new command is one more row here.
import { DebuggerError } from '../../../src/index';
import { ADVICE } from './advice';
import type { Command, Invocation } from './command';
import { examine } from './examine';
import { args, backtrace, frameVariable, locals, registers, threads } from './listings';
import { print, ptype, whatis } from './values';

export const COMMANDS: readonly Command[] = [
  {
    names: ['print', 'p', 'po', 'call', 'output', 'inspect', 'expression', 'expr', 'e', 'set var', 'set variable'],
    usage: '[/FORMAT] EXPRESSION',
    summary: 'the value; formats: x z o t d u c a f s r',
    takesFormat: true,
    run: print,
  },
  {
    names: ['x'],
    usage: '[/COUNT FORMAT SIZE] ADDRESS',
    summary: 'memory, as in x/8xw; formats: x z o t d u c a f s i; sizes: b h w g',
    takesFormat: true,
    run: examine,
  },
  { names: ['whatis'], usage: ' EXPRESSION|TYPE', summary: "the type's name", run: whatis },
  { names: ['ptype', 'type lookup'], usage: ' EXPRESSION|TYPE', summary: 'the type with its members', run: ptype },
  {
    names: ['bt', 'backtrace', 'where', 'info stack', 'thread backtrace'],
    usage: ' [COUNT] [full] [all]',
    summary: 'the stack; full adds the locals, and all the other threads',
    run: backtrace,
  },
  {
    names: ['thread apply all bt', 'thread apply all backtrace'],
    summary: 'the same as bt all',
    run: (invocation) => backtrace({ ...invocation, argument: `all ${invocation.argument}` }),
  },
  { names: ['info locals', 'info local', 'info lo'], summary: "the frame's local variables", run: locals },
  { names: ['info args'], summary: "the frame's arguments", run: args },
  {
    names: ['frame variable', 'frame var', 'fr v', 'v', 'var'],
    usage: ' [NAME]',
    summary: 'both, or the one that is named',
    takesFormat: true,
    run: frameVariable,
  },
  {
    names: ['info registers', 'info register', 'info reg', 'info r', 'register read', 'reg read'],
    usage: ' [NAME…|all]',
    summary: "the frame's registers",
    run: registers,
  },
  {
    names: ['info all-registers'],
    summary: 'the same as info registers all',
    run: (invocation) => registers({ ...invocation, argument: 'all' }),
  },
  { names: ['info threads', 'info thread', 'thread list'], summary: 'each thread, and where it is', run: threads },
  { names: ['help', 'h'], summary: 'this list', run: help },
];

const BY_NAME = new Map(COMMANDS.flatMap((command) => command.names.map((name) => [name, command] as const)));
const MOST_WORDS = 4;

/** cppdbg's `-exec` and lldb-dap's backtick say that a command follows. */
export const COMMAND_MARK = /^\s*(-exec(\s+|$)|`\s*)/;

/** A line that starts with the name of a command. */
export interface Match extends Pick<Invocation, 'format' | 'argument'> {
  readonly run: Command['run'];
  /** For a command that the console does not run, what to do in its place. */
  readonly advice?: string;
}

/** The longest name wins, so `thread list` is run although `thread` only gets advice. */
export function matchCommand(line: string): Match | undefined {
  for (let count = MOST_WORDS; count > 0; count--) {
    const pattern = String.raw`^((?:[a-z-]+\s+){${count - 1}}[a-z-]+)(?:\s*/(\S+))?(?:\s+(.*))?$`;
    const [, written, format, argument = ''] = new RegExp(pattern, 's').exec(line.trim()) ?? [];
    const name = written?.replace(/\s+/g, ' ').replace(/^i /, 'info ');
    const [command, advice] = [BY_NAME.get(name), ADVICE.get(name)];
    if (advice) {
      // Some of the subcommands of `info` are run, so the refusal names this one.
      const refused = name === 'info' ? `info ${argument.split(/\s/)[0]}`.trim() : name;
      return { ...refusal(`Scopewalk does not run the command "${refused}". ${advice}`), argument, advice };
    }
    if (command && format !== undefined && !command.takesFormat) return refusal(`${name} takes no /${format}.`);
    if (command) return { run: command.run, format, argument };
  }
  return undefined;
}

export function refusal(message: string): Match {
  const run = (): never => {
    throw new DebuggerError(message);
  };
  return { run, format: undefined, argument: '' };
}

function help(): string[] {
  const forms = COMMANDS.map(({ names, usage = '' }) => names[0] + usage);
  const width = Math.max(...forms.map(({ length }) => length));
  return [
    "Type an expression in the frame's language, such as total * 2, items[0],x or count = 3, or a command:",
    ...COMMANDS.map(({ summary }, at) => `  ${forms[at].padEnd(width)}  ${summary}`),
    'p is short for print. If a variable has the name of a command, put -exec or ` before the command.',
    'Run, step and set breakpoints with the editor.',
  ];
}
