// The parts of answers that are kept from one stop to the next.
//
// Nothing here depends on the program's state: each part belongs to a place in the code, or is checked against memory
// before it is used. Settings, source files and symbols can change them, so all is dropped at any request that is not
// known to leave those alone, and when a library or a debug file comes or goes.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Previews, type Site, type Symtab } from '../../src/index';

/** A stack frame as the client gets it, but for its id. */
export type FrameDescription = Omit<DebugProtocol.StackFrame, 'id'>;

/** The requests that an editor sends while its user steps, and that only look at the program or run it. */
const ROUTINE = new Set([
  ...['next', 'stepIn', 'stepOut', 'continue', 'pause', 'stepBack', 'reverseContinue'],
  ...['history', 'showStop', 'valueHistory'].map((name) => `scopewalk/${name}`),
  ...['threads', 'stackTrace', 'scopes', 'variables', 'readMemory', 'disassemble', 'locations'],
  ...['inlineValues', 'currentBlocks', 'children', 'threadLocals', 'expressionAt'].map((name) => `scopewalk/${name}`),
]);

/** The answer to one `stackTrace` request. */
export interface StackPage {
  readonly startFrame: number;
  readonly levels: number;
  readonly frames: readonly FrameDescription[];
  readonly totalFrames: number | undefined;
}

export class Reusable {
  readonly previews = new Previews();
  readonly frames = new WeakMap<Site, FrameDescription>();
  /** For threads that look alike. The key is the stack of the first, which is a new object after each change. */
  readonly pages = new WeakMap<object, StackPage>();
  readonly sources = new WeakMap<Symtab, DebugProtocol.Source>();
}

/** Whether a request can change nothing but the program's state. The Debug Console's commands can change settings. */
export function keepsSettings({ command, arguments: args }: DebugProtocol.Request): boolean {
  if (command === 'evaluate') return /^(watch|hover)$/.test((args as { context?: string } | undefined)?.context ?? '');
  return ROUTINE.has(command);
}
