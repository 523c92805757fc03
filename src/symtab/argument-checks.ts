// Checks on the arguments of the library's lookups. Scripts are plain JavaScript, so no compiler catches their
// mistakes, and a wrong argument must not look like "not found".
import { inspect } from 'node:util';
import { fail } from '../support/errors';
import { Block } from './block';
import type { Domain } from './symbol';

const DOMAINS: readonly unknown[] = ['var', 'struct', 'label', 'undef'] satisfies Domain[];

export function checkAddress(address: unknown): void {
  if (typeof address !== 'bigint') fail(`An address is a bigint, such as 0x1000n, and not ${inspect(address)}.`);
}

export function checkName(name: unknown): void {
  if (typeof name !== 'string') fail(`A name is a string, and not ${inspect(name)}.`);
}

export function checkDomain(domain: unknown): void {
  if (domain === undefined || DOMAINS.includes(domain)) return;
  fail(`${inspect(domain)} is not a domain; use 'var', 'struct', 'label' or 'undef'.`);
}

/** Also throws for a block that is no longer valid. */
export function checkBlock(block: unknown): void {
  if (block instanceof Block) void block.kind;
  else if (block !== undefined) fail(`${inspect(block)} is not a Block.`);
}
