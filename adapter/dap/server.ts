// The request router: each request goes to the feature that owns it, and gets exactly one response.
//
// The library's DebugSession numbers the messages and matches the responses to our reverse requests. Its dispatch is
// replaced, because that needs one subclass with a method for every request, cannot cancel one, and answers those that
// are not implemented with success.
import { DebugSession, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Console } from 'node:console';
import { DebuggerError, ignore, messageOf } from '../../src/index';
import { Context, type Peer } from './context';
import type { Feature } from './feature';
import { FEATURES } from './features';
import { Prefetch } from './prefetch';
import { keepsSettings } from './reuse';
import { StandardStreams } from './standard-streams';
import { followsAssignment, isRepeatable, mayAssign, setsBreakpoints, withoutBlocking } from './waiting';

/** A trace is made to be shared, and a launch's `env` may hold the URL of a server or a proxy. */
const URL_PASSWORD = /(:\/\/[^\s:/@"]*:)[^\s"]{1,512}@/g;

/** How long a reverse request may take. The user may be looking at a dialog. */
const CLIENT_PATIENCE_MS = 120_000;
/** After answering for this long the server reads its input again, in case a queued request has been cancelled. */
const LONGEST_TURN_MS = 20;
/** The requests whose failure the editor is asked to show as a notification. */
const SHOWN_WHEN_FAILED = ['launch', 'attach', 'restart', 'goto', 'stepOut'];

/** The events that a client expects only after the response to the request that caused them. */
const FOLLOWS_RESPONSE = ['stopped', 'invalidated', 'memory'];

/** Serves one debug session on standard input and output, and ends the process after it. */
export function serveDap(): void {
  // Standard output is the protocol's, and a user's script may well call console.log.
  // Node takes a millisecond to make `process.stderr`, so that waits for the first use.
  let quiet: Console | undefined;
  Object.defineProperty(globalThis, 'console', {
    get: () => (quiet ??= new Console(process.stderr)),
    set: (other: Console) => (quiet = other),
  });
  const server = new Server();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => server.shutdown());
}

class Server extends DebugSession implements Peer {
  private readonly context = new Context(this);
  private readonly handlers = new Map([...FEATURES, this.own()].flatMap((feature) => Object.entries(feature.requests)));
  private readonly prefetch = new Prefetch(this.context, this.handlers);
  private readonly queue: DebugProtocol.Request[] = [];
  /** Set while a request that may assign is unanswered: the later ones that must not overtake it. */
  private deferred?: DebugProtocol.Request[];
  /** Set while breakpoints wait for a large file. It settles when all their requests have been answered. */
  private binding?: Promise<unknown>;
  /** While a handler runs: the events that must follow its response. */
  private held?: DebugProtocol.Event[];
  /** A request gets its controller when its turn comes, or when it is cancelled before that. */
  private readonly unanswered = new Map<number, AbortController | undefined>();
  /** An AbortController is slow to make, so one that a request did not use is kept for the next. */
  private spare?: AbortController;
  /** Whether `terminated` has been sent since the last process started. */
  private isTerminated = false;
  private readonly streams = new StandardStreams({
    received: (json) => this.receive(json),
    caughtUp: () => this.drain(),
    sent: () => this.prefetch.prepareNext(),
    closed: () => this.shutdown(),
  });

  constructor() {
    super();
    this.onDidSendMessage((message) => this.streams.send(JSON.stringify(message)));
  }

  send(event: DebugProtocol.Event): void {
    if (this.held && FOLLOWS_RESPONSE.includes(event.event)) return void this.held.push(event);
    // Emacs's dape answers `terminated` with a `terminate` request, so a second event would start an endless exchange.
    if (event.event === 'terminated' && this.isTerminated) return;
    if (event.event === 'terminated' || event.event === 'process') this.isTerminated = event.event === 'terminated';
    this.trace('→', { event: event.event, body: event.body });
    this.sendEvent(event);
    if (event.event === 'stopped') this.prefetch.stopped((event as DebugProtocol.StoppedEvent).body);
    // The work that this announces may block the event loop for a long time.
    if (event.event === 'progressStart') this.streams.flush();
  }

  ask(command: string, args: object): Promise<DebugProtocol.Response> {
    this.trace('→', { command, arguments: args });
    return new Promise((resolve) => this.sendRequest(command, args, CLIENT_PATIENCE_MS, resolve));
  }

  override shutdown(): void {
    void this.context.end().finally(() => {
      this.streams.flush();
      process.exit(0);
    });
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    this.trace('←', request);
    this.unanswered.set(request.seq, undefined);
    if (request.command === 'cancel') this.answer(request);
    else this.queue.push(request);
  }

  private receive(json: string): void {
    try {
      this.handleMessage(JSON.parse(json) as DebugProtocol.ProtocolMessage);
    } catch (error) {
      ignore(error);
      this.context.warn('A message from the editor was not a valid one, and is ignored.');
    }
  }

  private own(): Feature {
    const capabilities = FEATURES.reduce((all, feature) => ({ ...all, ...feature.capabilities }), {});
    return {
      requests: {
        initialize: (args: DebugProtocol.InitializeRequestArguments) => {
          this.context.client.describedAs = args;
          return { ...capabilities, supportsCancelRequest: true };
        },
        cancel: ({ requestId = -1, progressId = '' }: DebugProtocol.CancelArguments) => {
          if (this.unanswered.has(requestId)) this.cancellerOf(requestId).abort();
          this.context.cancellers.get(progressId)?.();
        },
      },
    };
  }

  private drain(): void {
    const { queue, deferred } = this;
    const started = Date.now();
    // A new assignment ends the turn. Unless it has to wait, it is then answered before the next request starts.
    while (queue.length > 0 && this.deferred === deferred && Math.abs(Date.now() - started) <= LONGEST_TURN_MS)
      this.admit(queue.shift()!);
    if (queue.length > 0) setImmediate(() => this.drain());
  }

  private admit(request: DebugProtocol.Request): void {
    if (this.deferred && followsAssignment(request, this.deferred)) this.deferred.push(request);
    else this.answer(request);
  }

  private deferUntil(answered: Promise<void>): void {
    const deferred: typeof this.deferred = (this.deferred = []);
    void answered.then(() => {
      this.deferred = undefined;
      this.queue.unshift(...deferred);
      if (deferred.length > 0) this.drain();
    });
  }

  private noteBinding(answered: Promise<void>): void {
    const all = (this.binding = Promise.all([this.binding, answered]));
    void all.then(() => {
      if (this.binding === all) this.binding = undefined;
    });
  }

  /** A synchronous handler's response is sent at once, so it comes before any event that the request causes. */
  private answer(request: DebugProtocol.Request): void {
    const canceller = this.cancellerOf(request.seq);
    const { signal } = canceller;
    const succeed = (body: unknown): void => this.respond(request, { body });
    const fail = (error: unknown): void => this.respond(request, failure(request, error, signal.aborted));
    const held: typeof this.held = (this.held = []);
    // What a request changes may show at once, or only when it has been answered.
    if (!keepsSettings(request)) this.context.client.forgetAnswers();
    try {
      signal.throwIfAborted();
      const handler = this.handlers.get(request.command);
      if (!handler) throw new DebuggerError(`Scopewalk does not know the request "${request.command}".`);
      const work = (): unknown => handler((request.arguments ?? {}) as never, this.context, signal);
      const handle = (): unknown => this.prefetch.answer(request, work);
      let result = isRepeatable(request) ? withoutBlocking(this.context, signal, handle) : handle();
      // A client takes the answer to `configurationDone` to mean that its breakpoints are in.
      if (request.command === 'configurationDone' && this.binding) result = this.binding.then(() => undefined);
      if (!(result instanceof Promise) && !signal.aborted) this.spare = canceller;
      if (!(result instanceof Promise)) succeed(result);
      else if (mayAssign(request)) this.deferUntil(result.then(succeed, fail));
      else if (setsBreakpoints(request)) this.noteBinding(result.then(succeed, fail));
      else result.then(succeed, fail);
    } catch (error) {
      fail(error);
    }
    this.held = undefined;
    for (const event of held) this.send(event);
  }

  private cancellerOf(seq: number): AbortController {
    const canceller = this.unanswered.get(seq) ?? this.spare ?? new AbortController();
    if (canceller === this.spare) this.spare = undefined;
    this.unanswered.set(seq, canceller);
    return canceller;
  }

  private respond(request: DebugProtocol.Request, outcome: Partial<DebugProtocol.Response>): void {
    const response = Object.assign(new Response(request), outcome);
    this.unanswered.delete(request.seq);
    if (!keepsSettings(request)) this.context.client.forgetAnswers();
    this.sendResponse(response);
    this.trace('→', response);
    if (request.command === 'disconnect') this.shutdown();
  }

  /** Output events are left out, since the trace itself is made of them. */
  private trace(
    direction: string,
    message: { event?: string; command?: string; body?: unknown; arguments?: unknown },
  ): void {
    const starts = (message.arguments as { trace?: unknown } | undefined)?.trace === true;
    if ((starts || this.context.configuration?.trace) && message.event !== 'output') {
      const text = JSON.stringify(message).replace(URL_PASSWORD, '$1***@');
      this.context.print('console', `${direction} ${text}\n`);
    }
  }
}

function failure(
  { command }: DebugProtocol.Request,
  error: unknown,
  isCancelled: boolean,
): Partial<DebugProtocol.Response> {
  if (isCancelled) return { success: false, message: 'cancelled', body: {} };
  const message =
    error instanceof DebuggerError ? error.message : `The request "${command}" failed: ${messageOf(error)}`;
  // A client fills in whatever stands in braces in `format`, so a message that has any goes in a variable.
  const text = /[{}]/.test(message) ? { format: '{_message}', variables: { _message: message } } : { format: message };
  return {
    success: false,
    message,
    body: { error: { id: 1, ...text, showUser: SHOWN_WHEN_FAILED.includes(command) } },
  };
}
