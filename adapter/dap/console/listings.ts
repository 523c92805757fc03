// The commands that list frames, variables, registers and threads.
import { basename } from 'node:path';
import {
  DebuggerError,
  type Frame,
  hex,
  type Row,
  scopesOf,
  splitSuffixes,
  type Thread,
  type Variable,
} from '../../../src/index';
import { ThreadNames } from '../thread-names';
import type { Answer, Invocation } from './command';
import { print } from './values';

/** A runaway recursion has hundreds of thousands of frames, so `bt` with no count stops here. */
const USUAL_FRAMES = 200;

export function backtrace(invocation: Invocation): Answer {
  const words = invocation.argument.split(/\s+/).filter(Boolean);
  const count = words.find((word) => /^-?\d+$/.test(word));
  const wrong = words.find((word) => word !== count && !/^(-?full|all)$/.test(word));
  if (wrong) throw new DebuggerError(`bt takes a count, "full" and "all", but not "${wrong}".`);
  const isFull = words.some((word) => word.endsWith('full'));
  const linesOf = (thread: Thread): string[] => stackLines(thread, Number(count ?? USUAL_FRAMES), isFull, invocation);
  const { thread } = frameOf(invocation);
  if (!words.includes('all')) return linesOf(thread);
  const named = invocation.context.state(ThreadNames).list();
  return named.flatMap((one) => [one.name, ...linesOf(one.thread), '']).slice(0, -1);
}

/** A negative `count` asks for the oldest frames. */
function stackLines(thread: Thread, count: number, isFull: boolean, invocation: Invocation): string[] {
  const frames: Frame[] = [];
  for (const frame of thread.frames()) if (frames.push(frame) > count && count >= 0) break;
  const lines = (count < 0 ? frames.slice(count) : frames.slice(0, count)).flatMap((frame) => {
    const variables = variablesOf(frame);
    const given = variables
      .filter(isArgument)
      .map((variable) => `${variable.name} = ${textOf(variable, invocation, 40)}`);
    const locals = isFull ? variables.filter((variable) => !isArgument(variable)) : [];
    return [
      `#${frame.level}  ${frame.name}${given.length ? ` (${given.join(', ')})` : ''} ${placeOf(frame)}`,
      ...locals.map((variable) => `      ${lineOf(variable, invocation)}`),
    ];
  });
  return count >= 0 && frames.length > count ? [...lines, 'There are older frames; give bt a larger count.'] : lines;
}

export function locals(invocation: Invocation): Answer {
  return variableLines(invocation, (variable) => !isArgument(variable), 'local variables');
}

export function args(invocation: Invocation): Answer {
  return variableLines(invocation, isArgument, 'arguments');
}

/** LLDB's command lists all the frame's variables, or prints the one that is named. */
export function frameVariable(invocation: Invocation): Answer | Promise<Answer> {
  return invocation.argument ? print(invocation) : variableLines(invocation, () => true, 'variables');
}

function variableLines(invocation: Invocation, isWanted: (variable: Variable) => boolean, noun: string): string[] {
  const frame = frameOf(invocation);
  if (invocation.argument)
    throw new DebuggerError(`Nothing can follow this command; to see one variable, type its name.`);
  if (!frame.block) return [`${frame.name} has no debug information, so its ${noun} are not known.`];
  const lines = variablesOf(frame)
    .filter(isWanted)
    .map((variable) => lineOf(variable, invocation));
  return lines.length ? lines : [`${frame.name} has no ${noun} here.`];
}

export async function registers(invocation: Invocation): Promise<Answer> {
  const rows = scopesOf(frameOf(invocation))
    .find(({ kind }) => kind === 'registers')!
    .rows();
  const names = invocation.argument.split(/\s+/).filter(Boolean);
  const wantsAll = names.some((name) => /^(all|-a|--all)$/.test(name));
  const named = async (name: string): Promise<Variable> => {
    const bare = name.replace(/^\$/, '');
    return { name: bare, value: (await invocation.evaluate(splitSuffixes(`$${bare}`))).value };
  };
  const listed = rows.flatMap((row) => ('rows' in row && wantsAll ? row.rows() : [row])).filter(isVariable);
  const variables = names.length && !wantsAll ? await Promise.all(names.map(named)) : listed;
  return variables.map(({ name, value }) => {
    const [inHex, natural] = [value.format({ hex: true }), value.format()];
    return `${name.padEnd(8)} ${inHex === natural ? natural : `${inHex.padEnd(18)}  ${natural}`}`;
  });
}

export function threads(invocation: Invocation): Answer {
  const named = invocation.context.state(ThreadNames).list();
  const selected = frameOf(invocation).thread;
  return named.map(({ thread, name }) => {
    const frame = thread.newestFrame;
    return `${thread === selected ? '*' : ' '} ${name}  ${frame.name} ${placeOf(frame)}`;
  });
}

/** `Context.stopped` says why there is no frame. */
function frameOf({ frame, context }: Invocation): Frame {
  const { threads } = context.stopped;
  return frame ?? threads[0].newestFrame;
}

/** The innermost block's come first. */
function variablesOf(frame: Frame): Variable[] {
  return scopesOf(frame).flatMap((scope) => (scope.kind === 'block' ? scope.rows().filter(isVariable) : []));
}

function isVariable(row: Row): row is Variable {
  return 'value' in row;
}

function isArgument({ value }: Variable): boolean {
  return value.symbol?.isArgument === true;
}

function lineOf(variable: Variable, invocation: Invocation): string {
  return `${variable.name} = ${textOf(variable, invocation)}`;
}

function textOf({ value }: Variable, { context }: Invocation, width?: number): string {
  return value.format({ hex: context.client.prefersHex, width });
}

function placeOf(frame: Frame): string {
  const { symtab, line } = frame.findSal();
  if (symtab && line) return `at ${basename(symtab.filename)}:${line}`;
  return `at ${hex(frame.pc)}${frame.objfile ? ` in ${basename(frame.objfile.filename)}` : ''}`;
}
