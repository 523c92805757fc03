// What a file in requests/ exports. features.ts says how to add one.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Context } from './context';

/**
 * Answers one request. What it returns, or resolves with, is the response's body. If it throws a DebuggerError, the
 * request fails with that message. Each handler states the type of its own `args`.
 */
type Handler = (args: never, context: Context, cancelled: AbortSignal) => unknown;

/** A group of requests, with the capabilities that advertise them. */
export interface Feature {
  /** These become part of the response to `initialize`. */
  readonly capabilities?: DebugProtocol.Capabilities;
  /** The handlers, by the request's `command`. */
  readonly requests: Readonly<Record<string, Handler>>;
}

/** The type that the handler of a request returns. */
export type Body<Response extends DebugProtocol.Response> = NonNullable<Response['body']>;
