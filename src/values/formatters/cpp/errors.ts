// `std::expected` and error codes.
import { readPath } from '../../../target/target';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import { describeErrno, resultOfGetter } from '../shared/erased-types';
import { find, member, wordAt } from '../shared/layout';

/** In the virtual table of an `error_category`, `name()` follows the two destructors. */
const NAME_SLOT = 16;

function expected(value: Value): View {
  const state = member(value, '_M_has_value', '__has_val_', '__repr_.__v.__has_val_').toBigInt();
  if (state > 1n) corrupt(`its flag is ${state}`);
  const union = find(value, '__repr_.__v.__union_.__v', '__union_') ?? value;
  if (state === 0n) {
    const error = member(union, '_M_unex', '__unex_');
    return {
      label: 'unexpected',
      members: { error },
      methods: { 'operator bool': () => false, has_value: () => false, error: () => error },
    };
  }
  const content = find(union, '_M_val', '__val_');
  return content
    ? { content, methods: { has_value: () => true, value: () => content } }
    : { text: 'success', methods: { has_value: () => true } };
}

function errorCode(value: Value): View {
  const [code, category] = [member(value, '_M_value', '__val_'), member(value, '_M_cat', '__cat_').toBigInt()];
  const text = resultOfGetter(value, wordAt(value, wordAt(value, category), NAME_SLOT), category);
  const name = text === undefined ? undefined : readPath(value.target, text);
  const meaning = name === 'generic' || name === 'system' ? describeErrno(value, code.toNumber()) : undefined;
  return {
    content: code,
    note: [name, meaning].filter(Boolean).join(', ') || undefined,
    methods: { value: () => code, 'operator bool': () => code.toBigInt() !== 0n },
  };
}

export const CPP_ERRORS: Formatter[] = [
  { type: 'std::expected', view: expected },
  { type: /^std::error_(code|condition)$/, view: errorCode },
];
