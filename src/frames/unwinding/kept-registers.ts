// GCC keeps values in scratch registers across a call when it knows that the callee leaves them alone (-fipa-ra).
import { At } from '../../dwarf/constants';
import { evaluateLocation } from '../../dwarf/expression/evaluate';
import type { Location } from '../../dwarf/expression/location';
import type { Die } from '../../dwarf/info';
import { type Expression, locationAt } from '../../dwarf/lists';
import type { FileAddress } from '../../support/address';
import { attempt } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';

/** The registers that some variable is said to be in both during a call and after it. */
export function registersKeptAcross(objfile: Objfile, returnAddress: FileAddress): Set<number> {
  const innermost = objfile.blockAt(returnAddress - 1);
  const body = innermost?.outermost;
  // GCC describes the calls only of a function in which it has tracked the variables. Clang's ranges run past a call.
  const isTracked = [At.call_all_calls, At.GNU_all_call_sites].some((at) => body?.die?.has(at));
  if (!isTracked || !body?.compunit.producer?.startsWith('GNU') || objfile.blockAt(returnAddress)?.outermost !== body)
    return new Set();
  const variables: Die[] = [];
  for (let block = innermost; block?.die; block = block.superblock)
    variables.push(...block.symbols.map(({ die }) => die));
  const keptFor = (variable: Die): number[] => {
    const [during, after] = [returnAddress - 1, returnAddress].map((pc) =>
      registersIn(locationAt(variable, At.location, pc)),
    );
    return during.filter((register) => after.includes(register));
  };
  return new Set(variables.flatMap((variable) => attempt(() => keptFor(variable)) ?? []));
}

/** The registers that a location expression names or computes from. */
function registersIn(expression: Expression | undefined): number[] {
  if (!expression) return [];
  const read: number[] = [];
  const anyNumber = (): bigint => 1n;
  const location = evaluateLocation(expression, {
    bias: 0n,
    memory: (_address, size) => Buffer.alloc(size, 1),
    register(register) {
      read.push(register);
      return Buffer.alloc(16, 1);
    },
    frameBase: anyNumber,
    cfa: anyNumber,
    threadLocalAddress: anyNumber,
    entryValue: anyNumber,
    variableValue: anyNumber,
  });
  const parts: Location[] = location.kind === 'pieces' ? location.pieces.map((piece) => piece.location) : [location];
  return [...read, ...parts.flatMap((part) => (part.kind === 'register' ? [part.register] : []))];
}
