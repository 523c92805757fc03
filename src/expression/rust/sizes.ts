// The size of what a Rust pointer points to, which for a slice, a text or a trait object only the pointer can tell.
import { fail } from '../../support/errors';
import { isLiteral } from '../../values/convert';
import type { Value } from '../../values/value';
import { valueOfElement } from '../../values/display/view';
import { unwrap, viewOf } from '../../values/display/views';
import { sequenceOf } from '../access';

const TO_SLICE = /^((&(mut )?|\*\w+ |[\w:]+::(Box|Rc|Arc)<)\[|alloc::vec::Vec<)/;
const TO_C_TEXT = /::CStr(ing)?\b/;

export function sizeOfPointee(operand: Value): number {
  const pointer = unwrap(operand);
  return measured(pointer) ?? fail(`The size of what a ${pointer.type.shortName} points to is not known.`);
}

function measured(pointer: Value): number | undefined {
  const type = pointer.type.resolved;
  if (type.kind === 'pointer') return type.target.size;
  // A string literal is stored with a terminating null, which a Rust `str` does not count.
  if (type.kind === 'array') return type.size && type.size - Number(isLiteral(pointer) && !type.target.isRust);
  const view = viewOf(pointer);
  if (view?.content) return view.content.type.size;
  const text = view?.characters?.type.size;
  if (text !== undefined) return text + Number(TO_C_TEXT.test(type.name));
  const sequence = TO_SLICE.test(type.name) ? sequenceOf(pointer) : undefined;
  if (!sequence) return undefined;
  const first = sequence.at(0);
  if (!first) return 0;
  const [length, stride] = [sequence.length(Infinity), valueOfElement(first).type.size];
  return length === undefined || stride === undefined ? undefined : length * stride;
}
