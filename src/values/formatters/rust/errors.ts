// Errors that hide what they hold: `io::Error`, the `StringError` that `Box<dyn Error>::from(text)` makes, and `anyhow::Error`.
import { RUST_TYPES } from '../../../symtab/types/builtin-types';
import type { StructType, Type } from '../../../symtab/types/type';
import type { Value } from '../../value';
import type { Formatter, View } from '../../display/view';
import { describeErrno, functionAt } from '../shared/erased-types';
import { member, targetOf, typeArgument, unknownLayout } from '../shared/layout';
import { innermost } from './layout';

/** An `io::Error` is one word, whose two low bits choose among these variants. */
const IO_VARIANTS = ['SimpleMessage', 'Custom', 'Os', 'Simple'];

/** The type that a variant holds. The word packs an enum, whose type is the argument of the `PhantomData` in `repr.1`. */
function typeInVariant(error: Value, name: string): Type {
  const unpacked = typeArgument(member(error, 'repr.1').type, 0).resolved as StructType;
  const variant = unpacked.definition.variantPart()?.variants.find(({ field }) => field.name === name);
  return (variant?.field.type.resolved as StructType | undefined)?.fields.at(0)?.type ?? unknownLayout(error.type);
}

/** The labels and members are those that the error prints with `{:?}`. */
function ioError(value: Value): View {
  const word = innermost(member(value, 'repr')).toBigInt();
  const variant = IO_VARIANTS[Number(word & 3n)];
  const type = typeInVariant(value, variant);
  if (variant === 'Os') {
    const code = value.part(RUST_TYPES.i32, 4);
    return { label: 'Os', members: { code }, note: describeErrno(value, code.toNumber()) };
  }
  if (variant === 'Simple') {
    const kind = value.part(type, 4);
    return { label: 'Error', members: { kind }, methods: { kind: () => kind } };
  }
  const held = value.at(targetOf(innermost(value.part(type, 0)).type), word & ~3n);
  const kind = member(held, 'kind');
  const [label, name] = variant === 'Custom' ? ['Custom', 'error'] : ['Error', 'message'];
  return { label, members: { kind, [name]: member(held, name) }, methods: { kind: () => kind } };
}

/**
 * An `anyhow::Error` points to an `ErrorImpl<E>`, whose table of methods has `object_drop<E>`. That function's name
 * gives `E`, and the type is declared next to it.
 */
function anyhowError(value: Value): View {
  const erased = innermost(member(value, 'inner')).dereference();
  const destructor = member(member(erased, 'vtable').dereference(), 'object_drop').toBigInt();
  const { objfile, die } = functionAt(value, destructor) ?? unknownLayout(value.type);
  const name = die.name?.replace(/^object_drop</, 'ErrorImpl<');
  const type = objfile.types.of(die.parent?.children().find((sibling) => sibling.name === name));
  return { content: member(erased.part(type, 0), '_object') };
}

function withContext(value: Value): View {
  return { members: { context: member(value, 'context'), error: member(value, 'error') } };
}

export const RUST_ERRORS: Formatter[] = [
  { type: /^(std|core)::io::error::Error$/, view: ioError },
  {
    type: /^(alloc|std)::.*::from::StringError$|^anyhow::wrapper::(Message|Display|Boxed)Error$/,
    view: (value) => ({ standsFor: member(value, '0') }),
  },
  { type: 'anyhow::Error', view: anyhowError },
  { type: 'anyhow::error::ContextError', view: withContext },
];
