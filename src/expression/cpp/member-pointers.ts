// Pointers to members (Itanium C++ ABI §2.3).
import { At } from '../../dwarf/constants';
import { fromInteger } from '../../support/bytes';
import { fail } from '../../support/errors';
import { classAt } from '../../symtab/types/subobjects';
import { MemberPointerType, type Type } from '../../symtab/types/type';
import { pathToMember } from '../../symtab/types/type-relations';
import { virtualSlotOf } from '../../values/abi/calling-convention';
import { findBase } from '../../values/members';
import type { Origin } from '../../values/origin';
import { makeValue, type Value } from '../../values/value';
import type { Callable } from '../calls/callable';
import { asPartOf } from './categories';
import { methodsNamed, virtualEntry } from './candidates/methods';
import { memberOfClass } from '../names';

/** `&Class::member`. Undefined if the name is anything else. */
export function pointerToMember(origin: Origin, name: string): Value | undefined {
  const named = memberOfClass(origin, name);
  if (!named) return undefined;
  const { member } = named;
  const path = pathToMember(named.owner, member);
  const [method, rival] = path ? [] : methodsNamed(makeValue(origin, named.owner, Buffer.alloc(0)), member, false);
  // An inherited member is a member of the base that declares it.
  const bases = (path ?? method?.object?.path ?? []).filter(({ role }) => role === 'base');
  const typeOf = (target: Type): Type =>
    new MemberPointerType(
      () => target,
      () => classAt(named.owner, bases),
    );
  const field = path?.at(-1);
  if (field?.role === 'member' && field.bitSize === undefined) {
    const bitOffset = path!.slice(bases.length).reduce((sum, each) => sum + (each.bitOffset ?? 0), 0);
    return makeValue(origin, typeOf(field.type), bitOffset / 8);
  }
  if (!method?.type?.signature.self) return undefined;
  if (rival) fail(`${name} is overloaded, so it has no one address.`);
  const { die } = method.declaration!;
  const slot = die.flag(At.virtuality) ? virtualSlotOf(die) : undefined;
  const word =
    slot === undefined ? (method.entry() ?? fail(`The program has no code for ${name}.`)) : BigInt(slot * 8 + 1);
  return makeValue(origin, typeOf(method.type), fromInteger(word, 16));
}

function ownerPart(object: Value, pointer: Value): [Value, MemberPointerType] {
  const type = pointer.type.resolved;
  if (type.kind !== 'member-pointer') fail(`A value of type ${pointer.type.shortName} is not a pointer to a member.`);
  return [
    findBase(object, type.container()) ?? fail(`${type.container().name} is not a base of ${object.type.shortName}.`),
    type,
  ];
}

/** `object.*pointer`, for data. */
export function memberThrough(object: Value, pointer: Value): Value {
  const [part, { target }] = ownerPart(object, pointer);
  if (target.resolved.kind === 'function') fail('A pointer to a member function can only be called.');
  const offset = pointer.bytes().readBigInt64LE();
  return offset === -1n
    ? fail('The pointer to a member is null.')
    : asPartOf(object, part.part(target, Number(offset)));
}

export function boundMethod(object: Value, pointer: Value): Callable {
  const [part, { target, name }] = ownerPart(object, pointer);
  if (target.resolved.kind !== 'function') fail(`A value of type ${name} cannot be called.`);
  const [word, adjustment] = [pointer.bytes().readBigUInt64LE(), pointer.bytes().readBigInt64LE(8)];
  const self = part.part(part.type, Number(adjustment));
  // For a virtual function the word is odd: one more than an offset into the virtual table. Otherwise it is an address.
  const entry = (): bigint => (word & 1n ? virtualEntry(self, Number(word - 1n)) : word);
  return {
    name: 'the member function',
    type: target.resolved,
    object: { value: self, path: [], owner: self.type },
    entry,
  };
}
