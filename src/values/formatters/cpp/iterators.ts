// An iterator is shown as its element. One at the end cannot be told from the others, and shows what lies there.
import { objfileOf } from '../../../symtab/objfile';
import type { StructType, Type } from '../../../symtab/types/type';
import { methodsOf } from '../../../symtab/types/type-relations';
import type { Value } from '../../value';
import type { Formatter, View } from '../../display/view';
import { elementAfter, GNU_TREE_HEADER, llvmElement } from './node-containers';
import { bitAt, find, member, targetOf, typeArgument, unknownLayout } from '../shared/layout';

const NOWHERE: View = { text: 'end', methods: { base: () => 0 } };

/** The view of an iterator. Expressions compare two iterators by their `methods.base`. */
function at(pointer: Value, element: (address: bigint) => Value): View {
  const address = pointer.toBigInt();
  return address === 0n ? NOWHERE : { content: element(address), methods: { base: () => pointer } };
}

function direct(value: Value): View {
  const pointer = member(value, '_M_current', '__i_', '__i');
  return at(pointer, () => pointer.dereference());
}

/**
 * A deque's blocks lie anywhere in memory, so iterators are ordered by their block's slot in the table, and then by
 * address.
 */
function inDeque(value: Value): View {
  const pointer = member(value, '_M_cur', '__ptr_');
  if (pointer.toBigInt() === 0n) return NOWHERE;
  const base = (): bigint => (member(value, '_M_node', '__m_iter_').toBigInt() << 64n) + pointer.toBigInt();
  return { content: pointer.dereference(), methods: { base } };
}

/** GCC leaves out the template arguments of some iterators, but not what their `operator*` returns. */
function elementType(iterator: Type): Type {
  const type = iterator.resolved as StructType;
  const [star] = methodsOf(type, 'operator*');
  return star ? targetOf(objfileOf(type).types.typeOf(star)) : typeArgument(type, 0);
}

function afterLinks(header: number, path: string): Formatter['view'] {
  return (value) => at(member(value, path), (node) => elementAfter(value, node, header, elementType(value.type)));
}

function inLlvmNode(argument: number): Formatter['view'] {
  return (value) =>
    at(member(value, '__ptr_', '__node_'), (node) =>
      llvmElement(value, node, targetOf(typeArgument(value.type, argument))),
    );
}

function bit(value: Value): View {
  const words = member(value, '_M_p', '__seg_').dereference();
  return { content: bitAt(words, member(value, '_M_offset', '__ctz_').toNumber()) };
}

/** A reverse iterator refers to the element before its base. That can be found only if the elements are contiguous. */
function reversed(value: Value): View {
  const base = member(value, 'current');
  const pointer = find(base, '_M_current', '__i_', '__i') ?? base;
  return pointer.type.resolved.kind === 'pointer' ? { content: pointer.index(-1) } : unknownLayout(value.type);
}

export const CPP_ITERATORS: Formatter[] = [
  { type: /^(__gnu_cxx::__normal_iterator|std::__wrap_iter)$/, view: direct },
  { type: /^std::(_Deque|__deque)_iterator$/, view: inDeque },
  { type: /^std::_List_(const_)?iterator$/, view: afterLinks(16, '_M_node') },
  { type: /^std::__list_(const_)?iterator$/, view: afterLinks(16, '__ptr_') },
  { type: /^std::_Fwd_list_(const_)?iterator$/, view: afterLinks(8, '_M_node') },
  { type: /^std::_Rb_tree_(const_)?iterator$/, view: afterLinks(GNU_TREE_HEADER, '_M_node') },
  { type: /^std::__detail::_Node_(const_)?iterator$/, view: afterLinks(8, '_M_cur') },
  { type: /^std::__(forward_list|hash)_(const_)?iterator$/, view: inLlvmNode(0) },
  { type: /^std::__tree_(const_)?iterator$/, view: inLlvmNode(1) },
  { type: /^std::__(hash_)?map_(const_)?iterator$/, view: (value) => ({ standsFor: member(value, '__i_') }) },
  { type: /^std::(_Bit_(const_)?iterator|__bit_iterator)$/, view: bit },
  { type: 'std::reverse_iterator', view: reversed },
];
