// Translates the name of a template instance as a user writes it into the name in the debug information. That has
// `Pair<long unsigned int>` for `Pair<size_t>`, and spells out the default arguments.
import { At, Tag } from '../../../dwarf/constants';
import { Indexed } from '../../../dwarf/index/name-index';
import { attempt } from '../../../support/errors';
import { first } from '../../../support/collections';
import { isSameName, splitName, templateArgumentsOf, withoutArguments } from '../../../symtab/names/names';
import { withoutTypedefs } from '../../../symtab/types/qualifiers';
import type { StructType, Type } from '../../../symtab/types/type';
import type { Origin } from '../../../values/origin';
import { readName } from '../../../values/variables/read-variable';
import { parseType } from '../../syntax/parser';
import type { TypeLookup } from '../../syntax/syntax-tree';

/** A template argument: its spelling without typedefs, and its value if it is a constant. */
interface Argument {
  readonly text: string;
  readonly number?: bigint;
}

/**
 * Respells each list of template arguments in `name` as the debug information has it, where a matching instance exists.
 */
export function spellInstances(origin: Origin, name: string, lookupType: TypeLookup): string {
  if (!name.includes('<')) return name;
  const exists = (candidate: string): boolean =>
    origin.program.lookupType(candidate, origin.frame?.block) !== undefined;
  const spelled: string[] = [];
  for (const part of splitName(name)) {
    const qualified = (last: string): string => [...spelled, last].join('::');
    const written = templateArgumentsOf(part);
    if (!written || exists(qualified(part))) {
      spelled.push(part);
      continue;
    }
    const [identifier, wanted] = [withoutArguments(part), written.map((text) => argumentOf(origin, text, lookupType))];
    const instance = first(instanceNames(origin, identifier, wanted), (candidate) => exists(qualified(candidate)));
    spelled.push(instance ?? `${identifier}<${wanted.map(({ text }) => text).join(', ')}>`);
  }
  return spelled.join('::');
}

function argumentOf(origin: Origin, text: string, lookupType: TypeLookup): Argument {
  if (/^-?\d+$/.test(text)) return { text, number: BigInt(text) };
  const type = attempt(() => parseType(text, lookupType));
  if (type) return { text: withoutTypedefs(type).name };
  const constant = /^[\w:]+$/.test(text) ? attempt(() => readName(origin, text)) : undefined;
  const number = constant && attempt(() => constant.toBigInt());
  // In a type's name, compilers spell an enumerator, a character or a `bool` as such, so only a plain integer becomes
  // digits.
  return { text: number !== undefined && /^-?\d+$/.test(String(constant)) ? String(number) : text, number };
}

/** A template may have thousands of instances, so those whose names show the wanted arguments are tried first. */
function* instanceNames(origin: Origin, identifier: string, wanted: readonly Argument[]): Generator<string> {
  const showsWanted = (name: string): boolean => {
    const texts = templateArgumentsOf(name) ?? [];
    return wanted.every(({ text }, at) => isSameName(texts.at(at) ?? '', text, 'exact'));
  };
  const seen = new Set<string>();
  for (const isLikely of [true, false]) {
    for (const objfile of origin.program.ownObjfiles) {
      for (const die of objfile.indexed(identifier, Indexed.type)) {
        const { name = '' } = die;
        if (withoutArguments(name) !== identifier || showsWanted(name) !== isLikely) continue;
        const type = objfile.types.of(die);
        if (type.kind !== 'struct' || seen.has(type.name)) continue;
        seen.add(type.name);
        if (hasArguments(type, wanted)) yield name;
      }
    }
  }
}

/** Whether an instance's template arguments start with `wanted`, and all the remaining ones are defaults. */
function hasArguments(type: StructType, wanted: readonly Argument[]): boolean {
  const { die } = type.definition;
  const texts = templateArgumentsOf(die.name ?? '') ?? [];
  const isWanted = ({ text, number }: Argument, at: number): boolean => {
    const own: Type | bigint | undefined = type.templateArguments.at(at);
    const spellings = [texts.at(at) ?? '', typeof own === 'object' ? withoutTypedefs(own).name : ''];
    return (
      (number !== undefined && own === number) || spellings.some((spelling) => isSameName(spelling, text, 'exact'))
    );
  };
  const parameters = die.children([Tag.template_type_parameter, Tag.template_value_parameter]);
  // Before DWARF 5 nothing marks a default, but those of the standard library are known.
  const shortest = templateArgumentsOf(splitName(type.shortName).at(-1) ?? '')?.length ?? texts.length;
  const isDefault = (at: number): boolean => at >= shortest || Boolean(parameters.at(at)?.flag(At.default_value));
  return wanted.every(isWanted) && texts.every((_, at) => at < wanted.length || isDefault(at));
}
