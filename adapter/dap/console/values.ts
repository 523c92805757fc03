// The commands that show a value or a type: `print`, `whatis` and `ptype`.
import { DebuggerError, definitionOf, splitSuffixes, type Suffixed } from '../../../src/index';
import type { Answer, Invocation } from './command';

/** GDB's format letters, as the suffixes that mean the same. `f` and `s` ask for what is shown anyway. */
export const FORMATS: Readonly<Partial<Record<string, Partial<Suffixed>>>> = {
  x: { style: { notation: 'hex' } },
  z: { style: { notation: 'hex', isPadded: true } },
  o: { style: { notation: 'octal' } },
  t: { style: { notation: 'binary', isBare: true } },
  d: { style: { notation: 'decimal' } },
  u: { style: { notation: 'unsigned' } },
  c: { style: { notation: 'character' } },
  a: { style: { notation: 'hex' } },
  f: {},
  s: {},
  r: { isRaw: true },
};

export async function print(invocation: Invocation): Promise<Answer> {
  const { format, inspection } = invocation;
  if (format !== undefined && !Object.hasOwn(FORMATS, format))
    throw new DebuggerError(`/${format} is not a format for print; use one of ${Object.keys(FORMATS).join(', ')}.`);
  // LLDB ends a command's options with `--`. With no space after it, that is a decrement.
  const line = splitSuffixes(operandOf(invocation, 'print').replace(/^--\s+/, ''));
  const evaluated = await invocation.evaluate({ ...line, ...FORMATS[format ?? ''] });
  const type = evaluated.value.type.resolved;
  const isAddress = type.kind === 'pointer' || (type.kind === 'base' && type.isInteger);
  return format === 'a' && isAddress ? [inspection.label(BigInt.asUintN(64, evaluated.value.toBigInt()))] : evaluated;
}

/** As in GDB, the name of a typedef gives what it stands for, one level down. */
export function whatis(invocation: Invocation): Answer {
  const { type, isNamed } = invocation.inspection.typeOf(operandOf(invocation, 'whatis'));
  return [(isNamed && type.kind === 'typedef' ? type.target : type).shortName];
}

export function ptype(invocation: Invocation): Answer {
  return definitionOf(invocation.inspection.typeOf(operandOf(invocation, 'ptype')).type);
}

function operandOf({ argument }: Invocation, command: string): string {
  if (!argument) throw new DebuggerError(`Write an expression after ${command}.`);
  return argument;
}
