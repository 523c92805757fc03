// Finding the place of a variable from its debug information.
import { At } from '../../dwarf/constants';
import { evaluateLocation } from '../../dwarf/expression/evaluate';
import type { Location } from '../../dwarf/expression/location';
import type { Die } from '../../dwarf/info';
import { locationAt } from '../../dwarf/lists';
import { EvaluationContext } from '../../frames/evaluation-context';
import type { ElfSymbol } from '../../elf/symbols';
import type { FileAddress } from '../../support/address';
import { fromInteger } from '../../support/bytes';
import { fixedLocation } from '../../symtab/address-class';
import type { Objfile } from '../../symtab/objfile';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Type } from '../../symtab/types/type';
import type { Origin } from '../origin';
import { interposingDefinition } from './interposed-variable';
import { unavailable as noStorage } from '../../target/linker/thread-local';
import { correctedPlace } from './coroutine-variables';
import { addressOnStack } from './stack-slot';
import { optimizedOut, partOf, type Place, tryPlace, unavailable } from '../place';

export function placeOfSymbol(origin: Origin, symbol: DebugSymbol, size: number): Place {
  return correctedPlace(origin.frame, symbol, (stated) => statedPlace(origin, stated, size));
}

function statedPlace(origin: Origin, symbol: DebugSymbol, size: number): Place {
  const address = origin.frame && addressOnStack(symbol, origin.frame.state.physical);
  if (address !== undefined) return { kind: 'memory', address };
  const { owner, die, addrClass } = symbol;
  if (addrClass === 'optimized-out') return optimizedOut();
  if (addrClass === 'block' || addrClass === 'label') {
    const entry = addrClass === 'block' ? symbol.body?.entry : die.address(At.low_pc);
    return entry === undefined ? optimizedOut() : { kind: 'memory', address: owner.module.toAddress(entry) };
  }
  if (addrClass === 'unresolved') {
    return (
      placeOfLinkerName(origin, symbol.linkageName, owner, size) ??
      unavailable(`${symbol.name} is declared, but no loaded file defines it.`)
    );
  }
  const other = interposingDefinition(origin, symbol);
  return other ? placeOfElfSymbol(origin, other.objfile, other.symbol, size) : placeOfEntry(origin, owner, die, size);
}

/** The definition that the linker would choose: the executable's, then that of `near`, then any other's. */
export function findLinkerName(
  origin: Origin,
  name: string,
  near: Objfile | undefined,
): { objfile: Objfile; symbol: ElfSymbol } | undefined {
  const { objfiles } = origin.program;
  for (const objfile of new Set([objfiles[0], near ?? objfiles[0], ...objfiles])) {
    const symbol = objfile.elfSymbolsNamed(name).find(({ isGlobal }) => isGlobal || objfile === near);
    if (symbol) return { objfile, symbol };
  }
  return undefined;
}

export function placeOfLinkerName(origin: Origin, name: string, near: Objfile, size: number): Place | undefined {
  const found = findLinkerName(origin, name, near);
  return found && placeOfElfSymbol(origin, found.objfile, found.symbol, size);
}

export function placeOfElfSymbol(origin: Origin, objfile: Objfile, { kind, address }: ElfSymbol, size: number): Place {
  return kind === 'thread-local'
    ? placeOfThreadLocal(origin, objfile, address, size)
    : { kind: 'memory', address: objfile.module.toAddress(address) };
}

export function placeOfEntry(origin: Origin, objfile: Objfile, die: Die, size: number): Place {
  const holder = die.lineage().find((entry) => entry.has(At.location) || entry.has(At.const_value));
  if (!holder) return optimizedOut();
  if (!holder.has(At.location))
    return {
      kind: 'none',
      bytes: constantOf(holder, size),
      why: 'The compiler made this a constant, so it cannot be changed and has no address.',
    };
  const machine = machineFor(origin, objfile);
  const expression = locationAt(holder, At.location, machine.pc);
  if (!expression || expression.code.done) return optimizedOut();
  const fixed = fixedLocation(expression, objfile.module);
  if (fixed && 'offset' in fixed)
    return fixed.offset === undefined ? optimizedOut() : placeOfThreadLocal(origin, objfile, fixed.offset, size);
  return placeAt(origin, objfile, evaluateLocation(expression, machine), size);
}

/** What a pointer that has been optimised away points to. */
export function implicitTarget(
  origin: Origin,
  { target, offset }: Place & { kind: 'implicit-pointer' },
  type: Type,
): Place {
  const objfile = origin.frame?.objfile;
  if (!objfile || offset < 0) return optimizedOut();
  const size = type.size ?? 0;
  return tryPlace(() => {
    const whole = placeOfEntry(
      origin,
      objfile,
      machineFor(origin, objfile).concreteEntry(target),
      objfile.types.typeOf(target).size ?? offset + size,
    );
    return whole.kind === 'none' ? { ...whole, bytes: whole.bytes.subarray(offset) } : partOf(whole, offset, size);
  });
}

export function machineFor({ frame }: Origin, objfile: Objfile): EvaluationContext {
  return new EvaluationContext(objfile, frame?.state.physical);
}

function placeAt(origin: Origin, objfile: Objfile, location: Location, size: number): Place {
  const { frame } = origin;
  switch (location.kind) {
    case 'memory':
    case 'implicit-pointer':
      return location;
    case 'optimized-out':
      return optimizedOut();
    case 'thread-local':
      return placeOfThreadLocal(origin, objfile, Number(location.offset), size);
    case 'register':
      return frame ? { kind: 'register', frame, pc: frame.pc, register: location.register, offset: 0 } : optimizedOut();
    case 'value':
      return {
        kind: 'none',
        bytes: location.bytes,
        why: 'The compiler keeps no copy of this value here, so it cannot be changed and has no address.',
      };
    case 'pieces': {
      const pieces = location.pieces.map(({ location: part, bitOffset, bitSize }) => ({
        place: placeAt(origin, objfile, part, Math.ceil(bitSize / 8)),
        bitOffset,
        bitSize,
      }));
      return partOf({ kind: 'pieces', pieces }, 0, size);
    }
  }
}

function placeOfThreadLocal(origin: Origin, objfile: Objfile, offset: FileAddress, size: number): Place {
  const { host } = origin.program;
  const storage = host.target.supportsThreadLocals
    ? host.target.readThreadLocal(origin.frame?.thread.id ?? host.selectedThreadId(), objfile.module, offset, size)
    : noStorage(objfile.module, 'there is no process, and only a running thread has a copy');
  if (storage.state === 'read-write') return { kind: 'memory', address: storage.address };
  if (storage.state === 'unavailable') return unavailable(storage.reason);
  return {
    kind: 'none',
    bytes: storage.initialImage,
    why: `The thread-local storage of ${objfile.filename} is not allocated in this thread yet, so the variable cannot be changed and has no address.`,
    note: 'initial value; not allocated in this thread yet',
  };
}

function constantOf(die: Die, size: number): Buffer {
  const number = die.constant(At.const_value);
  if (number !== undefined) return fromInteger(number, Math.min(size, 64));
  const block = die.block(At.const_value);
  return block ? block.take(block.end - block.position) : Buffer.from(`${die.string(At.const_value) ?? ''}\0`);
}
