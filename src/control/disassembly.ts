// Machine code with the names and lines that go with it.
import type { Instruction } from '../arch/instruction-set';
import type { Address } from '../support/address';
import { demangle } from '../symtab/names/demangle';
import type { Program } from '../symtab/program';
import type { Sal } from '../symtab/sal';
import { callSlotsOf, slotOfStub } from '../target/linker/call-slots';

/** One instruction of a listing. */
export interface Disassembled {
  readonly address: Address;
  /** Empty where the memory cannot be read, and then the entry stands for one byte. */
  readonly bytes: Buffer;
  /** In Intel syntax, with the name of what it refers to. */
  readonly text: string;
  /** The function that it is in, and its offset from that function's start. */
  readonly symbol?: { readonly name: string; readonly offset: number };
  readonly sal: Sal;
}

/**
 * How far back decoding starts where no function does. From any byte, it finds the true boundaries within a few
 * instructions.
 */
const RUN_UP = 64n;
const LONGEST_FUNCTION = 1n << 16n;

/** `count` instructions, the first of them `offset` instructions after (or before) the one at `address`. */
export function disassemble(program: Program, address: Address, count: number, offset = 0): Disassembled[] {
  const starts = startsBefore(program, address, -offset);
  for (let at = address; starts.length < count + Math.max(offset, 0); at = nextAfter(program, at)) starts.push(at);
  return starts
    .slice(Math.max(offset, 0))
    .slice(0, count)
    .map((start) => describe(program, start));
}

function nextAfter(program: Program, address: Address): Address {
  return (
    instructionAt(program, address)?.next ?? address + BigInt(program.host.target.architecture.instructions.shortest)
  );
}

function instructionAt(program: Program, address: Address): Instruction | undefined {
  const { target } = program.host;
  return address >= 0n && address < 1n << 63n ? target.architecture.instructions.decode(target, address) : undefined;
}

/** Instructions cannot be read backwards, so each stretch is decoded forwards from the start of its function. */
function startsBefore(program: Program, address: Address, count: number): Address[] {
  let starts: Address[] = [];
  for (let end = address; starts.length < count; end = starts[0]) {
    const into = BigInt(symbolAt(program, end - 1n)?.offset ?? LONGEST_FUNCTION);
    const stretch: Address[] = [];
    for (
      let at = end - 1n - (into < LONGEST_FUNCTION ? into : paddingBefore(program, end - 1n));
      at < end;
      at = nextAfter(program, at)
    )
      stretch.push(at);
    starts = [...stretch, ...starts];
  }
  return starts.slice(starts.length - Math.max(count, 0));
}

/** How far back the gap between two functions goes. */
function paddingBefore(program: Program, address: Address): bigint {
  let distance = 0n;
  while (distance < RUN_UP && !symbolAt(program, address - distance - 1n)) distance++;
  return distance;
}

function describe(program: Program, address: Address): Disassembled {
  const instruction = instructionAt(program, address);
  const referred = instruction?.target ?? instruction?.operandAddress;
  const name = referred === undefined ? undefined : nameAt(program, referred);
  const note = instruction?.target === undefined ? `  ; ${name}` : ` <${name}>`;
  const text = instruction ? program.host.target.architecture.instructions.textOf(instruction) : '??';
  return {
    address,
    bytes: instruction?.bytes ?? Buffer.alloc(0),
    text: name === undefined ? text : text + note,
    symbol: symbolAt(program, address),
    sal: program.findPcLine(address),
  };
}

function symbolAt(program: Program, address: Address): Disassembled['symbol'] {
  const objfile = program.objfileForPc(address);
  const fileAddress = objfile?.module.toFileAddress(address) ?? 0;
  const symbol = objfile?.elfSymbolAt(fileAddress);
  return symbol && { name: demangle(symbol.name), offset: fileAddress - symbol.address };
}

/** `main+12`, or `puts@plt` for the stub through which another module's function is called. */
export function nameAt(program: Program, address: Address): string | undefined {
  const objfile = program.objfileForPc(address);
  if (!objfile) return undefined;
  const importedAt = (slot: Address | undefined): string | undefined =>
    slot === undefined ? undefined : callSlotsOf(objfile.module).get(objfile.module.toFileAddress(slot));
  const symbol = symbolAt(program, address);
  const imported =
    importedAt(address) ?? (symbol?.offset === 0 ? undefined : importedAt(slotOfStub(program.host.target, address)));
  if (imported)
    return `${demangle(imported)}@${objfile.module.elf.isCode(objfile.module.toFileAddress(address)) ? 'plt' : 'got'}`;
  return symbol && (symbol.offset ? `${symbol.name}+${symbol.offset}` : symbol.name);
}
