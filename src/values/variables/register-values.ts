// Registers as values.
import { GENERAL_SET, type RegisterInfo } from '../../arch/registers';
import type { Frame } from '../../frames/frame';
import { attempt } from '../../support/errors';
import { LONG, LONG_DOUBLE, standardTypedef, UNSIGNED, UNSIGNED_LONG, VOID } from '../../symtab/types/builtin-types';
import { arrayOf, FunctionType, pointerTo, type Type } from '../../symtab/types/type';
import { Value } from '../value';
import type { Row, Variable } from './variable';

const CODE = pointerTo(
  new FunctionType(
    () => VOID,
    () => ({ parameters: [], isVariadic: false, noParameters: '' }),
  ),
);

function typeOf({ holds, size }: RegisterInfo): Type {
  switch (holds) {
    case 'code-address':
      return CODE;
    case 'data-address':
      return pointerTo(VOID);
    case 'long-double':
      return LONG_DOUBLE;
    case 'vector':
      return arrayOf(UNSIGNED_LONG, size / 8);
    case 'signed':
      return LONG;
    case 'unsigned':
      return size === 4 ? UNSIGNED : UNSIGNED_LONG;
  }
}

/** The value of `$name` in a frame. Undefined if this processor has no such register. */
export function readRegister(frame: Frame, name: string): Value | undefined {
  const { registers } = frame.state.physical.architecture;
  const info = registers.named(name);
  const part = info ? undefined : registers.subregisterNamed(name);
  if (part) return readRegister(frame, part.whole.name)?.part(standardTypedef(`int${part.size * 8}_t`)!, part.offset);
  if (!info || !isPresent(frame, info)) return undefined;
  return new Value({ program: frame.thread.host.program, frame }, typeOf(info), {
    kind: 'register',
    frame,
    pc: frame.pc,
    register: info.number,
    offset: 0,
  });
}

function isPresent({ thread }: Frame, info: RegisterInfo): boolean {
  return !info.isOptional || attempt(() => thread.physical.readRegister(info.number)) !== undefined;
}

export function registersOf(frame: Frame): Row[] {
  const { all, listed } = frame.state.physical.architecture.registers;
  const variables = (registers: readonly RegisterInfo[]): Variable[] =>
    registers.map(({ name }) => ({ name, expression: `$${name}`, value: readRegister(frame, name)! }));
  const others = (): Variable[] => variables(all.filter((info) => info.set !== GENERAL_SET && isPresent(frame, info)));
  return [...variables(listed), { name: 'Floating-point', summary: '', rows: others }];
}
