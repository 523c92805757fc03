import type { Address } from '../support/address';
import type { Memory } from './target';

const PAGE_SIZE = 4096;
const PAGE_SHIFT = 12n;
/** Longer reads are rarely repeated, and would only fill the cache. */
const LONGEST_CACHED = 16 * PAGE_SIZE;
const MOST_PAGES = 16_384;

/** Keeps pages of memory until the program runs again, since each read of it is a round trip. */
export class PageCache implements Memory {
  private readonly pages = new Map<bigint, Buffer>();

  constructor(private readonly fetch: (address: Address, length: number) => Buffer) {}

  readMemory(address: Address, length: number): Buffer {
    if (length > LONGEST_CACHED) return this.fetch(address, length);
    const offset = Number(address & BigInt(PAGE_SIZE - 1));
    const parts: Buffer[] = [];
    for (let number = address >> PAGE_SHIFT; parts.length * PAGE_SIZE < offset + length; number++) {
      const page = this.page(number);
      parts.push(page);
      if (page.length < PAGE_SIZE) break;
    }
    return (parts.length === 1 ? parts[0] : Buffer.concat(parts)).subarray(offset, offset + length);
  }

  clear(): void {
    this.pages.clear();
  }

  private page(number: bigint): Buffer {
    let page = this.pages.get(number);
    if (!page) {
      if (this.pages.size >= MOST_PAGES) this.clear();
      this.pages.set(number, (page = this.fetch(number << PAGE_SHIFT, PAGE_SIZE)));
    }
    return page;
  }
}
