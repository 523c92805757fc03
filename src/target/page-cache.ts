// A cache of a process's memory, by page.
import type { Address } from '../support/address';
import type { Memory } from './target';

export const PAGE_SIZE = 4096;
const PAGE_SHIFT = 12n;
const OFFSET_MASK = BigInt(PAGE_SIZE - 1);
/** Longer reads are rarely repeated, and would only fill the cache. */
const LONGEST_CACHED = 16 * PAGE_SIZE;
const MOST_PAGES = 16_384;
const MOST_REMEMBERED = 256;
/** For each page that may be fetched ahead, through how many clearings an unread page stays a candidate. */
const PATIENCE = 4;

/** Keeps pages of memory until the program runs again, since each read of it is a round trip. */
export class PageCache implements Memory {
  private readonly pages = new Map<bigint, Buffer>();
  /** The numbers of the pages that have been read, in the order of their last use, each with the `age` at that use. */
  private used = new Map<bigint, number>();
  /** How often the cache has been cleared. */
  private age = 0;
  private last?: { readonly number: bigint; readonly page: Buffer };

  constructor(private readonly fetch: (address: Address, length: number) => Buffer) {}

  readMemory(address: Address, length: number): Buffer {
    if (length > LONGEST_CACHED) return this.fetch(address, length);
    const offset = Number(address & OFFSET_MASK);
    if (length > 0 && offset + length <= PAGE_SIZE)
      return this.page(address >> PAGE_SHIFT).subarray(offset, offset + length);
    const parts: Buffer[] = [];
    for (let number = address >> PAGE_SHIFT; parts.length * PAGE_SIZE < offset + length; number++) {
      const page = this.page(number);
      parts.push(page);
      if (page.length < PAGE_SIZE) break;
    }
    return Buffer.concat(parts).subarray(offset, offset + length);
  }

  /** Stores a page that was fetched ahead. */
  add(address: Address, page: Buffer): void {
    this.pages.set(address >> PAGE_SHIFT, page);
  }

  /**
   * The addresses of the pages that were read most recently, which are the likeliest to be read after the next run.
   * A page that has long gone unread is forgotten, and sooner if few are wanted.
   */
  recent(count: number): Address[] {
    const addresses: Address[] = [];
    this.used.forEach((age, number) => {
      if (this.age - age > count * PATIENCE) this.used.delete(number);
      else addresses.push(number << PAGE_SHIFT);
    });
    return addresses.slice(-count);
  }

  clear(): void {
    this.age++;
    this.pages.clear();
    this.last = undefined;
    if (this.used.size > MOST_REMEMBERED) this.used = new Map([...this.used].slice(-MOST_REMEMBERED / 2));
  }

  private page(number: bigint): Buffer {
    if (this.last?.number === number) return this.last.page;
    let page = this.pages.get(number);
    this.used.delete(number);
    this.used.set(number, this.age);
    if (!page) {
      if (this.pages.size >= MOST_PAGES) this.clear();
      this.pages.set(number, (page = this.fetch(number << PAGE_SHIFT, PAGE_SIZE)));
    }
    this.last = { number, page };
    return page;
  }
}
