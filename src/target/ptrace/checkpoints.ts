// The helper's checkpoints: taking them, and following what becomes of them.
import type { Cursor } from '../../elf/cursor';
import type { Checkpoint, CheckpointLimits, CheckpointListener, CheckpointLoss, Checkpoints } from '../checkpoint';
import type { Process } from '../process';
import type { Connection } from './connection';
import { FrozenProcess } from './frozen-process';
import { Request } from './protocol';

const final = (because: string): CheckpointLoss => ({ kind: 'final', because });

/** In the order of `enum checkpoint_loss`, after its first member, which is no loss. */
const LOSSES: readonly CheckpointLoss[] = [
  { kind: 'routine' },
  { kind: 'too-large' },
  final("the program's seccomp filter might punish the system call that starts its copies"),
  final('the limit on processes leaves too little room for copies of the program; a lower "stops" needs less'),
  final('there is too little memory for copies of the program'),
  final('this system does not overcommit memory, so copies of the program would use up what it may allocate'),
  final('the program has made itself undumpable, so copies of it cannot be read'),
  final('the program fills some of its memory through userfaultfd, which a copy cannot follow'),
  final("the program's children start in another PID namespace"),
  final('the program adopts orphans, so its copies would become its children'),
  final('the system refuses to fork the program'),
];

export class PtraceCheckpoints implements Checkpoints {
  listener?: CheckpointListener;
  private readonly held = new Map<number, Checkpoint>();
  private lastId = 0;

  constructor(
    private readonly connection: Connection,
    private readonly process: Process,
  ) {}

  take({ count, bytes }: CheckpointLimits): Checkpoint {
    const { connection, process, held } = this;
    const id = ++this.lastId;
    connection.post(Request.checkpoint, id, count, BigInt(bytes), ...process.architecture.registers.sets);
    const checkpoint = new FrozenProcess(connection, id, process, () => {
      if (held.delete(id)) connection.post(Request.releaseCheckpoint, id);
    });
    held.set(id, checkpoint);
    return checkpoint;
  }

  onLost(message: Cursor): void {
    const [id, loss] = [message.u32(), LOSSES[message.u8() - 1]];
    const checkpoint = this.held.get(id);
    if (loss.kind === 'final') this.held.clear();
    else this.held.delete(id);
    if (checkpoint) this.listener?.lost(checkpoint, loss);
  }

  onCost(message: Cursor): void {
    this.listener?.taken(message.u32() / 1000);
  }
}
