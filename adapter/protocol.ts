// Scopewalk's own requests. Lines count from 1 and characters from 0, whatever the client said about DAP's.
import type { DebugProtocol } from '@vscode/debugprotocol';

/** The body of DAP's `process` event, with the configuration's source map in our own form, however it was written. */
export type StartedProcess = DebugProtocol.ProcessEvent['body'] & { readonly sourceMap?: ServerOptions['sourceMap'] };

export type NodeKind =
  | 'module'
  | 'unit'
  | 'group'
  | 'global'
  | 'static'
  | 'function'
  | 'inlined'
  | 'lexical'
  | 'argument'
  | 'variable'
  | 'constant'
  | 'type'
  | 'label';

export interface SourceLines {
  readonly file: string;
  readonly line?: number;
  readonly endLine?: number;
}

/** One row of the block tree. */
export interface BlockNode {
  /** Its parent's id, a slash, and a number. It lasts as long as the module is loaded. */
  readonly id: string;
  readonly kind: NodeKind;
  readonly name: string;
  readonly hasChildren: boolean;
  /** A module's path, or a unit's language, format and compiler. */
  readonly detail?: string;
  readonly source?: SourceLines;
  /** Where an inlined call is written. */
  readonly callSite?: SourceLines;
  readonly ranges?: readonly { readonly start: string; readonly end: string }[];
  readonly type?: string;
  readonly addrClass?: string;
  /** Only for a variable that exists now. */
  readonly value?: string;
}

export interface ThreadLocalCell {
  readonly threadId: number;
  readonly threadName: string;
  readonly value: string;
  readonly isAllocated: boolean;
  /** For DAP's `variables` request. */
  readonly variablesReference: number;
  readonly indexedVariables?: number;
  /** For `scopewalk/valueHistory`. Undefined if no expression reaches this copy. */
  readonly subject?: HistorySubject;
}

export interface ThreadLocalRow {
  readonly name: string;
  readonly type: string;
  readonly cells: ThreadLocalCell[];
}

export interface TextRange {
  readonly line: number;
  readonly character: number;
  readonly endLine: number;
  readonly endCharacter: number;
}

/** One stop of the history. */
export interface HistoryStop {
  /** It counts the session's stops from 1, and so has gaps where stops were not kept. */
  readonly id: number;
  /** 0 for the present. */
  readonly stopsBack: number;
  /** `log` is a log point with `{@keep}`. */
  readonly reason: 'entry' | 'step' | 'breakpoint' | 'data' | 'exception' | 'signal' | 'pause' | 'goto' | 'log';
  /** The log point's message, the signal, the exception or the change of data. It is plain text from the program. */
  readonly detail?: string;
  readonly threadId: number;
  readonly function: string;
  readonly source?: SourceLines;
}

/** An expression, or a variable by its container's reference and its name. */
export type HistorySubject = { expression: string; frameId?: number } | { variablesReference: number; name: string };

/** What an expression was at one stop. It has either a `value` or a sentence that says why it is `absent`. */
export interface HistoryValue {
  readonly stop: HistoryStop;
  readonly value?: string;
  readonly absent?: string;
  /** Whether it differs from the nearest earlier value. */
  readonly hasChanged: boolean;
}

/** A source file as the editor has it, seen from a frame. */
interface InDocument {
  readonly frameId: number;
  readonly path: string;
  readonly text: string;
}

type Request<Arguments, Body> = { readonly arguments: Arguments; readonly body: Body };

/** The debug adapter answers these about its process, and the language server about a program that is not running. */
export interface TreeRequests {
  /** The modules, if there is no `id`. Values are those of `frameId`. */
  'scopewalk/children': Request<{ id?: string; frameId?: number }, { nodes: BlockNode[] }>;
  /** The node with all its ancestors, from the module down. */
  'scopewalk/path': Request<{ id: string }, { nodes: BlockNode[] }>;
  'scopewalk/find': Request<{ text: string }, { nodes: BlockNode[] }>;
  'scopewalk/dump': Request<{ id: string }, { text: string }>;
  'scopewalk/listing': Request<{ id: string; frameId?: number }, { text: string }>;
}

/** Only the debug adapter answers these. */
export interface SessionRequests {
  /** The nodes from the module down to a frame's innermost block. */
  'scopewalk/currentBlocks': Request<{ frameId: number }, { nodes: BlockNode[] }>;
  'scopewalk/watchExpression': Request<{ id: string; frameId?: number }, { expression: string }>;
  /** The variable whose value a node shows, as an expression and a frame, which may be a caller of `frameId`. */
  'scopewalk/findVariable': Request<{ id: string; frameId: number }, { expression: string; frameId: number }>;
  'scopewalk/threadLocalModules': Request<object, { modules: { path: string; isSystem: boolean }[] }>;
  'scopewalk/threadLocals': Request<{ module: string }, { rows: ThreadLocalRow[] }>;
  'scopewalk/inlineValues': Request<InDocument, { values: { range: TextRange; name: string; value: string }[] }>;
  'scopewalk/expressionAt': Request<
    InDocument & { line: number; character: number },
    { found?: { range: TextRange; expression: string } }
  >;
  /** Sets the format of the values that are asked for without one. */
  'scopewalk/setFormat': Request<{ hex: boolean }, object>;
}

/** The debug adapter answers these about earlier stops. Lists start with the oldest stop, and end with the present. */
export interface HistoryRequests {
  /** While the program runs, there is no present and nothing is `shown`. `off` says why no stops are being kept. */
  'scopewalk/history': Request<object, { stops: HistoryStop[]; shown?: number; off?: string }>;
  /** Shows a stop. A `stopped` event follows. */
  'scopewalk/showStop': Request<{ id: number }, object>;
  /**
   * Names mean at every stop what they mean in the frame now. The stop that is shown, and all references, stay as they
   * are.
   */
  'scopewalk/valueHistory': Request<HistorySubject, { expression: string; values: HistoryValue[] }>;
}

/** The debug adapter's own events, with their bodies. */
export interface Events {
  /** The last answer to `scopewalk/history` is out of date. It is sent once for each such answer. */
  'scopewalk/historyChanged': object;
}

export type Requests = TreeRequests & SessionRequests & HistoryRequests;
export type ArgumentsOf<Name extends keyof Requests> = Requests[Name]['arguments'];
export type BodyOf<Name extends keyof Requests> = Requests[Name]['body'];

/** The language server's `initializationOptions`, and its section `scopewalk` of the settings. */
export interface ServerOptions {
  readonly program?: string;
  readonly sourceMap?: Readonly<Record<string, string>>;
  readonly codeLens?: boolean;
  readonly hints?: boolean;
  /** The client has the commands `scopewalk.disassemble` and `scopewalk.showCallSites`, so lenses can be clicked. */
  readonly hasCommands?: boolean;
}
