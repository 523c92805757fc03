// Which requests wait for a large file to be unpacked or indexed while the adapter answers others.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { whenReady } from '../../src/index';
import type { Context } from './context';

/**
 * After its wait, such a request is handled again from the start. So it must change nothing but the program's memory
 * and registers; once it has changed those, it blocks. The requests that set breakpoints wait in a way of their own.
 */
const REPEATABLE = new Set([
  ...['stackTrace', 'scopes', 'variables', 'locations', 'exceptionInfo', 'source', 'disassemble', 'modules'],
  ...['evaluate', 'completions', 'setVariable', 'setExpression'],
  ...['breakpointLocations', 'dataBreakpointInfo', 'gotoTargets', 'stepInTargets'],
  ...['children', 'path', 'currentBlocks', 'watchExpression'].map((name) => `scopewalk/${name}`),
  ...['threadLocals', 'inlineValues', 'expressionAt'].map((name) => `scopewalk/${name}`),
]);

/** The requests that run the program or leave its present stop. */
const RUNS = ['continue', 'next', 'stepIn', 'stepOut', 'goto', 'stepBack', 'reverseContinue', 'scopewalk/showStop'];

export const isRepeatable = ({ command }: DebugProtocol.Request): boolean => REPEATABLE.has(command);

const runsProgram = ({ command }: DebugProtocol.Request): boolean => RUNS.includes(command);

export const setsBreakpoints = ({ command }: DebugProtocol.Request): boolean => /^set\w*Breakpoints$/.test(command);

export function mayAssign({ command, arguments: args }: DebugProtocol.Request): boolean {
  if (command === 'evaluate') return (args as DebugProtocol.EvaluateArguments | undefined)?.context === 'repl';
  return command === 'setVariable' || command === 'setExpression';
}

/**
 * Whether a request must not overtake an assignment that is waiting. `deferred` has those that already stand behind it.
 * A Pause that overtook its Continue would find nothing to pause.
 */
export function followsAssignment(request: DebugProtocol.Request, deferred: readonly DebugProtocol.Request[]): boolean {
  if (request.command === 'pause') return deferred.some(runsProgram);
  return runsProgram(request) || mayAssign(request) || request.command === 'writeMemory';
}

/** Runs some of a request's work, and again after each wait, for as long as it has not changed the program. */
export function withoutBlocking<T>(context: Context, cancelled: AbortSignal, work: () => T): T | Promise<T> {
  return whenReady(work, { cancelled, generation: () => context.current?.process.generation });
}
