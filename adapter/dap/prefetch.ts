// Works out the answers that an editor will ask for after a step, while the message before each is on its way.
//
// An editor asks the same things at every stop, one after the other, since a request needs an id from the answer before
// it. So each time an answer has gone out, the next is prepared, as this client asked for it at the last stop. It is
// never more than one ahead, so a client that steps on without asking has not waited for it.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { isDeepStrictEqual } from 'node:util';
import { ignore } from '../../src/index';
import type { Context } from './context';
import type { Feature } from './feature';
import { withoutBlocking } from './waiting';

const ORDER = ['threads', 'stackTrace', 'scopes', 'variables'];
/** An answer that took longer at the last stop is not prepared, because a request that came meanwhile would wait. */
const SLOWEST_MS = 2;

type Arguments = Readonly<Record<string, unknown>>;

interface Answer {
  readonly args: Arguments;
  readonly body: unknown;
  readonly milliseconds: number;
}

/** The answers of one stop. They hold while the program and the reusable parts stay the same. */
interface Chain {
  readonly threadId: number;
  readonly generation: number;
  readonly reusable: object;
  /** Those that the client has asked for, in `ORDER`. */
  readonly asked: Answer[];
  prepared?: Answer;
}

export class Prefetch {
  private chain?: Chain;
  /** What the client asked for at the last stop. It is empty unless the same can be expected now. */
  private habit: readonly Answer[] = [];
  /** The function that the last step ended in. */
  private lastFunction?: object;

  constructor(
    private readonly context: Context,
    private readonly handlers: ReadonlyMap<string, Feature['requests'][string]>,
  ) {}

  /** Call it with each `stopped` event. */
  stopped({ threadId = 0, reason }: DebugProtocol.StoppedEvent['body']): void {
    const { current: session, client, configuration } = this.context;
    // A script's formatter may have side effects, and a trace is to show what each request does.
    const mayPrepare = reason === 'step' && !configuration?.scripts?.length && !configuration?.trace;
    this.habit = (mayPrepare && this.chain?.asked) || [];
    this.chain = session && { threadId, generation: session.process.generation, reusable: client.reusable, asked: [] };
  }

  /** Answers a request with what has been prepared, or else by `work`. */
  answer({ command, arguments: given }: DebugProtocol.Request, work: () => unknown): unknown {
    const chain = command === ORDER[this.chain?.asked.length ?? -1] ? this.present() : undefined;
    if (!chain) return work();
    const args = (given ?? {}) as Arguments;
    const ready = chain.prepared && isSame(chain.prepared.args, args) ? chain.prepared : undefined;
    if (!ready && !isSame(following(chain, args), args)) return work();
    const answer = ready ?? timed(args, work);
    chain.asked.push(answer);
    chain.prepared = undefined;
    return answer.body;
  }

  /** Call it when all messages have gone out. A failure is dropped: if the client does ask, it gets the failure then. */
  prepareNext(): void {
    if (!this.chain || this.chain.prepared || this.chain.asked.length >= this.habit.length) return;
    try {
      const waiting = withoutBlocking(this.context, this.context.ending, () => this.prepare());
      if (waiting instanceof Promise) waiting.catch(ignore);
    } catch (error) {
      this.habit = [];
      ignore(error);
    }
  }

  private prepare(): void {
    const { context } = this;
    const chain = this.present();
    const usual = chain && this.habit.at(chain.asked.length);
    if (!usual || usual.milliseconds > SLOWEST_MS || chain.prepared) return;
    const command = ORDER[chain.asked.length];
    if (command === 'stackTrace' && !this.isInSameFunction(chain)) return void (this.habit = []);
    const args = following(chain, usual.args);
    chain.prepared = timed(args, () => this.handlers.get(command)!(args as never, context, context.ending));
  }

  /** Another function may need debug information that has not been read, so the last stop says nothing of the time. */
  private isInSameFunction({ threadId }: Chain): boolean {
    const before = this.lastFunction;
    this.lastFunction = this.context.thread(threadId).newestFrame.block?.instance;
    return before !== undefined && before === this.lastFunction;
  }

  private present(): Chain | undefined {
    const { chain } = this;
    const { current: session, client } = this.context;
    return chain?.generation === session?.process.generation && chain?.reusable === client.reusable ? chain : undefined;
  }
}

/** The arguments of the chain's next request: those given, with the id from the last answer. */
function following({ threadId, asked }: Chain, args: Arguments): Arguments {
  const body = asked.at(-1)?.body;
  switch (ORDER[asked.length]) {
    case 'stackTrace':
      return { ...args, threadId };
    case 'scopes':
      return { ...args, frameId: (body as DebugProtocol.StackTraceResponse['body']).stackFrames.at(0)?.id };
    case 'variables': {
      const first = (body as DebugProtocol.ScopesResponse['body']).scopes.at(0);
      return { ...args, variablesReference: first?.variablesReference };
    }
    default:
      return args;
  }
}

function timed(args: Arguments, work: () => unknown): Answer {
  const started = Date.now();
  const body = work();
  return { args, body, milliseconds: Date.now() - started };
}

function isSame(a: Arguments, b: Arguments): boolean {
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => a[key] === b[key] || isDeepStrictEqual(a[key], b[key]))
  );
}
