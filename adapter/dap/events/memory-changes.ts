// Tells the client which memory to read again after the user has changed the program.
import { MemoryEvent } from '@vscode/debugadapter';
import { hex, type Value } from '../../../src/index';
import type { Context } from '../context';

interface Extent {
  readonly start: number;
  readonly end: number;
}

/**
 * An assignment can write through a pointer and a call can write anywhere, so every view is refreshed. An editor matches
 * a `memory` event to a view by the view's own reference, and not by its address.
 */
export class MemoryViews {
  /** The offsets that the client has read, by memory reference. */
  private readonly extents = new Map<string, Extent>();

  constructor(private readonly context: Context) {}

  read(reference: string, offset: number, count: number): void {
    this.extents.set(reference, widened(this.extents.get(reference), offset, count));
  }

  /** A client reads its views again by itself at the next stop. */
  forget(): void {
    this.extents.clear();
  }

  /** Reports a write to the bytes of `value`, if it is in memory, and to whatever else is on show. */
  assigned(value: Value | undefined): void {
    if (value?.address === undefined) this.announce(this.extents);
    else this.written(hex(value.address), 0, value.type.size ?? 0);
  }

  written(reference: string, offset: number, count: number): void {
    this.announce(new Map(this.extents).set(reference, widened(this.extents.get(reference), offset, count)));
  }

  private announce(extents: ReadonlyMap<string, Extent>): void {
    const { client, peer } = this.context;
    if (!client.describedAs.supportsMemoryEvent) return;
    for (const [reference, { start, end }] of extents) peer.send(new MemoryEvent(reference, start, end - start));
  }
}

function widened(extent: Extent | undefined, offset: number, count: number): Extent {
  return { start: Math.min(offset, extent?.start ?? offset), end: Math.max(offset + count, extent?.end ?? -Infinity) };
}
