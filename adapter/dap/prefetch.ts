// Works out the answers that an editor will ask for after a step, while the messages before them are on their way.
//
// An editor asks the same things at every stop, and each request needs an id from the answer before it. So the next
// answer is prepared whenever there is nothing else to do, as this client asked for it at the stop before.
import type { DebugProtocol } from '@vscode/debugprotocol';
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

/** The answers of one stop, in `ORDER`, as far as they are known. */
interface Chain {
  readonly threadId: number;
  readonly answers: (Answer & { isAsked: boolean })[];
  /** The answers hold while these two stay the same. */
  readonly generation: number;
  readonly reusable: object;
}

export class Prefetch {
  private chain?: Chain;
  /** What the client asked for at the last stop, and quickly got. */
  private habit: readonly Answer[] = [];
  private lastFunction?: object;
  private isScheduled = false;

  constructor(
    private readonly context: Context,
    private readonly handlers: ReadonlyMap<string, Feature['requests'][string]>,
  ) {}

  /** Call it with each `stopped` event. */
  stopped({ threadId = 0, reason }: DebugProtocol.StoppedEvent['body']): void {
    const { current: session, client, configuration } = this.context;
    const answers = this.chain?.answers ?? [];
    const unwanted = answers.findIndex(({ isAsked, milliseconds }) => !isAsked || milliseconds > SLOWEST_MS);
    this.habit = unwanted < 0 ? answers : answers.slice(0, unwanted);
    this.chain = session && {
      threadId,
      answers: [],
      generation: session.process.generation,
      reusable: client.reusable,
    };
    // A script's formatter may have side effects, and a trace is to show what each request does.
    if (reason !== 'step' || configuration?.scripts?.length || configuration?.trace) this.habit = [];
    this.schedule();
  }

  /** Answers a request with what has been prepared, or else by `work`. */
  answer({ command, arguments: args = {} }: DebugProtocol.Request, work: () => unknown): unknown {
    const place = ORDER.indexOf(command);
    const chain = place < 0 ? undefined : this.present();
    const prepared = chain?.answers.at(place);
    if (prepared?.isAsked === false && isSame(prepared.args, args as Arguments)) {
      prepared.isAsked = true;
      return prepared.body;
    }
    if (
      !chain ||
      place !== chain.answers.length ||
      !isSame(this.following(chain, args as Arguments), args as Arguments)
    )
      return work();
    const { body } = this.extend(chain, args as Arguments, work, true);
    this.schedule();
    return body;
  }

  private present(): Chain | undefined {
    const { chain } = this;
    const { current: session, client } = this.context;
    return chain?.generation === session?.process.generation && chain?.reusable === client.reusable ? chain : undefined;
  }

  /** The arguments of the chain's next request: those given, with the id from the last answer. */
  private following({ threadId, answers }: Chain, args: Arguments): Arguments {
    const body = answers.at(-1)?.body;
    switch (ORDER[answers.length]) {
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

  private extend(chain: Chain, args: Arguments, work: () => unknown, isAsked: boolean): Answer {
    const started = Date.now();
    const body = work();
    const answer = { args, body, milliseconds: Date.now() - started, isAsked };
    chain.answers.push(answer);
    return answer;
  }

  /** Node reads its input before it runs an immediate, so a request that has arrived always goes first. */
  private schedule(): void {
    if (this.isScheduled || this.habit.length <= (this.chain?.answers.length ?? Infinity)) return;
    this.isScheduled = true;
    setImmediate(this.resume);
  }

  /** A failure is dropped here. If the client does ask, it gets the failure then. */
  private readonly resume = (): void => {
    this.isScheduled = false;
    try {
      const waiting = withoutBlocking(this.context, this.context.ending, () => this.prepareNext());
      if (waiting instanceof Promise) waiting.catch(ignore);
    } catch (error) {
      ignore(error);
    }
  };

  private prepareNext(): void {
    const chain = this.present();
    const usual = chain && this.habit.at(chain.answers.length);
    if (!usual) return;
    const handler = this.handlers.get(ORDER[chain.answers.length])!;
    // Another function may need debug information that has not been read, so the last stop says nothing of the time.
    const instance = this.context.thread(chain.threadId).newestFrame.block?.instance;
    const isFamiliar = instance !== undefined && instance === this.lastFunction;
    this.lastFunction = instance;
    if (!isFamiliar) return void (this.habit = []);
    const args = this.following(chain, usual.args);
    this.extend(chain, args, () => handler(args as never, this.context, this.context.ending), false);
    this.schedule();
  }
}

function isSame(a: Arguments, b: Arguments): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
