// Asking the debug adapter or the language server, with the types of adapter/protocol.ts.
import type * as vscode from 'vscode';
import type { ArgumentsOf, BodyOf, Requests, TreeRequests } from '../adapter/protocol';

export const DEBUG_TYPE = 'scopewalk';
export const LANGUAGES = ['c', 'cpp', 'rust'];

/** A source of block trees: a debug session, or the language server. */
export interface Backend {
  readonly session?: vscode.DebugSession;
  request<Name extends keyof TreeRequests>(name: Name, args: ArgumentsOf<Name>): Promise<BodyOf<Name>>;
}

export async function ask<Name extends keyof Requests>(
  session: vscode.DebugSession,
  name: Name,
  args: ArgumentsOf<Name>,
): Promise<BodyOf<Name>> {
  return (await session.customRequest(name, args)) as BodyOf<Name>;
}

export function backendOf(session: vscode.DebugSession): Backend {
  return { session, request: (name, args) => ask(session, name, args) };
}
