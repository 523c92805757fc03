// What the command line says about a stop, as plain data. It is also the format of --json.
import {
  type CrashCause,
  type Frame,
  hex,
  isUserCode,
  type Row,
  scopesOf,
  type Session,
  type ThreadStop,
  type Thread,
  threadLocalsOfThread,
} from '../../src/index';

export interface VariableReport {
  readonly name: string;
  readonly type: string;
  readonly value: string;
}

export interface FrameReport {
  readonly function: string;
  readonly pc: string;
  readonly inlined: boolean;
  /** Whether `justMyCode` takes it as library code, as it does an executor. */
  readonly library: boolean;
  /** For an async function or a coroutine. One that is suspended awaits the frame before it. */
  readonly coroutine?: 'running' | 'suspended';
  readonly module?: string;
  readonly file?: string;
  readonly line?: number;
}

export interface BlockReport {
  readonly name: string;
  readonly line?: number;
  readonly endLine?: number;
  readonly variables: VariableReport[];
}

export interface ThreadReport {
  readonly id: number;
  readonly name?: string;
  readonly stack: FrameReport[];
  /** True if the stack goes on past what is listed. */
  readonly moreFrames: boolean;
  readonly threadLocals: VariableReport[];
}

export interface Report {
  readonly reason: string;
  readonly description?: string;
  readonly signal?: string;
  readonly cause?: CrashCause;
  /** The id of the thread that stopped. */
  readonly thread: number;
  /** The level of the frame that `blocks` belong to: after a crash, the first of the user's own code. */
  readonly frame: number;
  readonly blocks: BlockReport[];
  /** The one that stopped comes first. */
  readonly threads: ThreadReport[];
}

const MOST_FRAMES = 200;

export function reportOf(session: Session, stop: ThreadStop): Report {
  const frame = session.selectedFrame ?? stop.thread.newestFrame;
  const blocks = scopesOf(frame).filter(({ kind }) => kind === 'block');
  return {
    reason: stop.reason,
    ...whatHappened(stop),
    thread: stop.thread.id,
    frame: frame.level,
    blocks: blocks.map((scope) => ({
      name: scope.name,
      line: scope.block?.line,
      endLine: scope.block?.endLine,
      variables: scope.rows().flatMap(variablesOf),
    })),
    threads: [...new Set([stop.thread, ...session.threads])].map(threadReport),
  };
}

function whatHappened(stop: ThreadStop): Pick<Report, 'signal' | 'description' | 'cause'> {
  if (stop.reason === 'signal') {
    const { name, description, cause } = stop.signal;
    return { signal: name, description, ...(cause && { cause }) };
  }
  if (stop.reason !== 'exception') return {};
  const { type, message } = stop.exception;
  return { description: message === undefined ? type : `${type}: ${message}` };
}

function threadReport(thread: Thread): ThreadReport {
  const stack: FrameReport[] = [];
  let frame: Frame | undefined = thread.newestFrame;
  for (; frame && stack.length < MOST_FRAMES; frame = frame.older) {
    const { symtab, line } = frame.findSal();
    stack.push({
      function: frame.name,
      pc: hex(frame.pc),
      inlined: frame.isInlined,
      library: !isUserCode(frame.function?.body),
      ...(frame.isCoroutine && { coroutine: frame.isSuspended ? 'suspended' : 'running' }),
      module: frame.objfile?.filename,
      file: symtab?.fullname(),
      line,
    });
  }
  return {
    id: thread.id,
    name: thread.name,
    stack,
    moreFrames: frame !== undefined,
    threadLocals: threadLocalsOfThread(thread).flatMap(variablesOf),
  };
}

function variablesOf(row: Row): VariableReport[] {
  return 'value' in row ? [{ name: row.name, type: row.value.type.name, value: row.value.toString() }] : [];
}
