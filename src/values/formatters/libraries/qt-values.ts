// The strings, smart pointers and variants of Qt 5 and Qt 6.
import { builtinType, CHAR, UNSIGNED, UNSIGNED_LONG } from '../../../symtab/types/builtin-types';
import type { Type } from '../../../symtab/types/type';
import { readPath } from '../../../target/target';
import type { Value } from '../../value';
import { corrupt, type Formatter, type View } from '../../display/view';
import { owning } from '../cpp/wrappers';
import { arrayFrom, member, wordAt } from '../shared/layout';
import { arrayData, dataOf, intAt, isQt5, qtClass } from './qt-layout';

const UTF16 = builtinType('char16_t')!;

/** The numbers of `QMetaType::Type`. In Qt 5, only the library knows the names of the others. */
const QT5_TYPES: Record<number, string | undefined> = {
  1: 'bool',
  2: 'int',
  3: 'unsigned int',
  4: 'long long',
  5: 'unsigned long long',
  6: 'double',
  7: 'QChar',
  8: 'QMap<QString, QVariant>',
  9: 'QList<QVariant>',
  10: 'QString',
  11: 'QStringList',
  12: 'QByteArray',
  38: 'float',
};

/** What a `QVariant` holds: the name of the type, and how to reach a value of it. */
type Held = readonly [name: string, content: (type: Type) => Value];

function text(characters: Value): View {
  const isEmpty = characters.type.size === 0;
  return { characters, methods: { isEmpty: () => isEmpty } };
}

function textView(character: Type): Formatter['view'] {
  return (value) => {
    const first = value.at(character, member(value, 'm_data').toBigInt());
    return text(arrayFrom(first, member(value, 'm_size').toBigInt()));
  };
}

/** The control block has the count of all references, weak and strong, and then the count of the strong ones. */
function sharedPointer(value: Value): View {
  const counts = member(value, 'd').toBigInt();
  const [all, strong] = counts ? [intAt(value, counts, 0), intAt(value, counts, 4)] : [0n, 0n];
  const methods = { isNull: () => !strong };
  if (counts && !strong) return { text: 'expired', methods };
  const pointer = member(value, 'value');
  const view = owning(value, pointer);
  // A pointer that only tracks a QObject has a strong count of -1.
  const note = strong > 0n ? `strong ${strong}, weak ${all - strong}` : undefined;
  return { ...view, note, methods: { ...view.methods, ...methods, data: () => pointer } };
}

function heldInQt5(value: Value): Held | undefined {
  const bits = value.part(UNSIGNED, 8).toNumber();
  const [id, isShared] = [bits % 2 ** 30, (bits & (2 ** 30)) !== 0];
  const content = (type: Type): Value =>
    isShared ? value.at(type, wordAt(value, dataOf(value))) : value.part(type, 0);
  return id ? [QT5_TYPES[id] ?? `type ${id}`, content] : undefined;
}

/** The last word points to a description of the type, and has flags in its two low bits. */
function heldInQt6(value: Value): Held | undefined {
  const bits = value.part(UNSIGNED_LONG, 24).toBigInt();
  if (bits >> 2n === 0n) return undefined;
  const name = readPath(value.target, wordAt(value, bits & ~3n, 24)) || corrupt('its type has no name');
  const content = (type: Type): Value =>
    bits & 1n ? value.at(type, dataOf(value) + intAt(value, dataOf(value), 4)) : value.part(type, 0);
  return [name, content];
}

function variant(value: Value): View {
  const [name, content] = (isQt5(value) ? heldInQt5 : heldInQt6)(value) ?? [];
  const methods = { isValid: () => name !== undefined };
  if (name === undefined || !content) return { text: 'invalid', methods };
  const type = value.origin.program.lookupType(name, value.origin.frame?.block);
  return type ? { content: content(type), note: name, methods } : { text: name, note: 'not described', methods };
}

export const QT_VALUES: Formatter[] = [
  { type: qtClass('QString'), view: (value) => text(arrayData(value, UTF16)) },
  { type: qtClass('QByteArray'), view: (value) => text(arrayData(value, CHAR)) },
  { type: qtClass('QStringView'), view: textView(UTF16) },
  { type: qtClass('QLatin1String(View)?|QByteArrayView'), view: textView(CHAR) },
  { type: qtClass('QChar'), view: (value) => ({ standsFor: value.part(UTF16, 0) }) },
  {
    type: qtClass('QPair'),
    view: (value) => ({ members: { first: member(value, 'first'), second: member(value, 'second') } }),
  },
  { type: qtClass('Q(Shared|Weak)Pointer'), view: sharedPointer },
  { type: qtClass('QScopedPointer'), view: (value) => owning(value, member(value, 'd')) },
  { type: qtClass('QVariant'), view: variant },
];
