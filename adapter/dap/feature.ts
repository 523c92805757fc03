import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Context } from './context';

/** What it returns is the response's body, and what it throws is the response's message. */
type Handler = (args: never, context: Context, cancelled: AbortSignal) => unknown;

/** A group of requests, with the capabilities that advertise them. */
export interface Feature {
  readonly capabilities?: DebugProtocol.Capabilities;
  readonly requests: Readonly<Record<string, Handler>>;
}

export type Body<Response extends DebugProtocol.Response> = NonNullable<Response['body']>;
