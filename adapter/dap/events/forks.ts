// Asks the client to start a debug session for each child process.
import { basename } from 'node:path';
import type { Session } from '../../../src/index';
import type { Context } from '../context';

/** The keys that say how the parent was started, and so do not apply to its child. */
const NOT_INHERITED = [
  'request',
  'type',
  'args',
  'env',
  'envFile',
  'stdio',
  'console',
  'stopOnEntry',
  'preLaunchTask',
  'postDebugTask',
];

export async function debugChild(context: Context, session: Session, pid: number): Promise<void> {
  const inherited = Object.entries(context.configuration ?? {}).filter(
    ([key]) => !NOT_INHERITED.includes(key) && !key.startsWith('__'),
  );
  const name = `${basename(session.program.objfiles[0].filename)} (child ${pid})`;
  const configuration = { ...Object.fromEntries(inherited), name, pid, __forked: true };
  const canAsk = context.client.describedAs.supportsStartDebuggingRequest;
  if (canAsk && (await context.peer.ask('startDebugging', { request: 'attach', configuration })).success) return;
  context.warn(`The editor did not start a debug session for child process ${pid}, so it runs on by itself.`);
  session.releaseChild(pid);
}
