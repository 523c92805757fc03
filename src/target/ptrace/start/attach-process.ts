// Attaching to a running process, and explaining why the system refuses when it does.
import { attempt, DebuggerError } from '../../../support/errors';
import { type Connection, HelperFailure } from '../connection';
import { fieldInStatus, maskInStatus } from '../files/proc-status';
import { Request, rest } from '../protocol';

const CAP_SYS_PTRACE = 1n << 19n;

/** Leaves all the threads of a running process stopped. */
export function attachProcess(connection: Connection, pid: number): void {
  const read = (path: string): string =>
    attempt(() => {
      const reply = connection.request(Request.readFile, path, 0n, 1 << 16);
      reply.big64();
      return rest(reply).toString();
    }) ?? '';
  const group = fieldInStatus(read(`/proc/${pid}/status`), 'Tgid');
  if (group && Number(group) !== pid)
    throw new DebuggerError(`${pid} is a thread of process ${group}; attach to ${group} instead.`);
  try {
    connection.request(Request.attach, pid);
  } catch (error) {
    throw error instanceof HelperFailure ? new DebuggerError(explainRefusal(pid, read)) : error;
  }
}

/** Why a process cannot be traced, and the cure. `read` returns the text of a file on its machine, or ''. */
export function explainRefusal(pid: number, read: (path: string) => string): string {
  const [theirs, ours] = [read(`/proc/${pid}/status`), read('/proc/self/status')];
  if (!theirs) return `There is no process ${pid}.`;
  const subject = `Process ${pid} (${fieldInStatus(theirs, 'Name')}) cannot be debugged`;
  const tracer = fieldInStatus(theirs, 'TracerPid');
  const [owner, user] = [theirs, ours].map((status) => fieldInStatus(status, 'Uid')?.split(/\s+/) ?? []);
  const isPrivileged = (maskInStatus(ours, 'CapEff') & CAP_SYS_PTRACE) !== 0n;
  const scope = Number(read('/proc/sys/kernel/yama/ptrace_scope'));
  if (/^[ZX]/.test(fieldInStatus(theirs, 'State') ?? '')) return `${subject}, because it has exited.`;
  if (tracer && tracer !== '0') {
    const name = read(`/proc/${tracer}/comm`).trim();
    return `${subject}, because process ${tracer} (${name}) is already tracing it; detach that first.`;
  }
  if (scope === 3)
    return `${subject}, because kernel.yama.ptrace_scope is 3, which forbids attaching until the machine is restarted.`;
  if (!isPrivileged && user[1] !== '0' && owner.some((id) => id !== user[1])) {
    return `${subject}, because it belongs to another user (id ${owner[1]}); run Scopewalk as that user or as root.`;
  }
  if (!isPrivileged && user[1] !== '0' && scope > 0) {
    return `${subject}, because kernel.yama.ptrace_scope is ${scope}; allow attaching with "sudo sysctl kernel.yama.ptrace_scope=0", or launch the program from Scopewalk.`;
  }
  return `${subject}, because the system refuses ptrace; in a container add the SYS_PTRACE capability (docker run --cap-add=SYS_PTRACE), and elsewhere run Scopewalk as root.`;
}
