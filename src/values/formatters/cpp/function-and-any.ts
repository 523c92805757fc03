// `std::function` and `std::any`. Each points to code that was instantiated for the type that it holds, and that code's
// class reveals the type.
import { type Address, hex } from '../../../support/address';
import type { StructType, Type } from '../../../symtab/types/type';
import { alignmentOf, alignUp } from '../../../symtab/types/type-relations';
import { isTrivial } from '../../abi/calling-convention';
import { findMember } from '../../members';
import type { Value } from '../../value';
import type { Formatter, View } from '../../display/view';
import { classOfFunction, symbolNameAt } from '../shared/erased-types';
import { checkReadable, find, member, sizeOf, typeArgument, unknownLayout, wordAt } from '../shared/layout';

/**
 * The offset of `__clone` in libc++'s virtual table for a target. It is the first function that no other target shares.
 */
const CLONE_SLOT = 16;

/** Shows the linker's name of the code that manages the content, for when that code has no debug information. */
function undescribed(near: Value, code: Address): View {
  checkReadable(near, code, 1);
  return { text: symbolNameAt(near, code) || hex(code), note: 'no debug information for what it holds' };
}

function target(content: Value): View {
  const type = content.type.resolved;
  if (type.kind !== 'struct') return { content };
  const isLambda = type.definition.die.name?.startsWith('<lambda') ?? true;
  return { content, label: isLambda ? 'lambda' : type.shortName.replace(/<.*>/s, '<…>') };
}

/** Whether libstdc++ keeps the target inside the object, as it does for a small one that is trivially copyable. */
function isStoredLocally(near: Value, manager: StructType, type: Type): boolean {
  const stated = findMember(near.at(manager, 0n), '__stored_locally');
  if (stated && stated.error === undefined) return stated.toBigInt() !== 0n;
  return sizeOf(type) <= 16 && alignmentOf(type) <= 8 && isTrivial(type);
}

function gnuFunction(value: Value, code: Address): View {
  const manager = classOfFunction(value, code);
  if (!manager) return undescribed(value, code);
  const [type, storage] = [typeArgument(manager, -1), member(value, '_M_functor')];
  return target(
    isStoredLocally(value, manager, type)
      ? storage.part(type, 0)
      : value.at(type, member(storage, '_M_unused._M_object').toBigInt()),
  );
}

/** libc++ puts the target after the pointer to the virtual table of a class that was made for it. */
function llvmFunction(value: Value, holder: Address): View {
  const code = wordAt(value, wordAt(value, holder), CLONE_SLOT);
  const owner = classOfFunction(value, code);
  if (!owner) return undescribed(value, code);
  const type = typeArgument(owner, 0);
  return target(value.at(type, holder + BigInt(alignUp(8, alignmentOf(type)))));
}

function functionWrapper(value: Value): View {
  const gnu = find(value, '_M_manager');
  const address = (gnu ?? member(value, '__f_.__f_')).toBigInt();
  const methods = { 'operator bool': () => address !== 0n };
  if (address === 0n) return { text: 'empty', methods };
  return { ...(gnu ? gnuFunction : llvmFunction)(value, address), methods };
}

function any(value: Value): View {
  const code = member(value, '_M_manager', '__h_', '__h').toBigInt();
  const methods = { has_value: () => code !== 0n };
  if (code === 0n) return { text: 'empty', methods };
  const manager = classOfFunction(value, code);
  if (!manager) return { ...undescribed(value, code), methods };
  const [, place] =
    /::_(Manager_internal|Manager_external|SmallHandler|LargeHandler)</.exec(manager.name) ?? unknownLayout(value.type);
  const [type, storage] = [typeArgument(manager, 0), member(value, '_M_storage', '__s_', '__s')];
  const content = /internal|Small/.test(place)
    ? storage.part(type, 0)
    : value.at(type, member(storage, '_M_ptr', '__ptr').toBigInt());
  return { content, note: type.shortName, methods };
}

export const CPP_ERASED: Formatter[] = [
  { type: 'std::function', view: functionWrapper },
  { type: 'std::any', view: any },
];
