// The bases within an object, told apart as C++ does: a repeated base is several subobjects, and a virtual base is one.
import { uniqueBy } from '../../support/collections';
import type { Field, StructType } from './type';

/** The fields that lead from an object to one of its parts. */
export type Path = readonly Field[];

export function isVirtualBase({ role, bitOffset }: Field): boolean {
  return role === 'base' && bitOffset === undefined;
}

/** The class that a path of bases leads to. */
export function classAt(type: StructType, path: Path): StructType {
  return (path.at(-1)?.type ?? type).resolved as StructType;
}

/** The path to the class itself and to each of its bases, nearest first. A virtual base may come more than once. */
export function* pathsToBases(type: StructType, isEnd?: (type: StructType) => boolean): Generator<Path> {
  const queue: Path[] = [[]];
  for (const path of queue) {
    yield path;
    const reached = classAt(type, path);
    for (const field of isEnd?.(reached) ? [] : reached.fields)
      if (field.role === 'base' && field.type.resolved.kind === 'struct') queue.push([...path, field]);
  }
}

/**
 * The subobjects that pass `test` and that no other such hides, as in the lookup of a member's name
 * ([class.member.lookup] in the C++ standard). More than one makes the name ambiguous.
 */
export function findSubobjects(type: StructType, test: (type: StructType) => boolean): Path[] {
  const found = uniqueBy(
    [...pathsToBases(type, test)].filter((path) => test(classAt(type, path))),
    identityOf,
  );
  if (found.length < 2) return found;
  // A class hides what is in its virtual bases, even where another way leads to them around it.
  const classes = new Set(found.map((path) => classAt(type, path)));
  const hidden = new Set([...classes].flatMap((reached) => virtualBasesOf(reached).map(({ name }) => name)));
  return found.filter((path) => !hidden.has(path.findLast(isVirtualBase)?.type.resolved.name ?? ''));
}

/** The direct and indirect virtual bases of a class. */
export function virtualBasesOf(type: StructType): StructType[] {
  const paths = [...pathsToBases(type)].filter((path) => path.length > 0 && isVirtualBase(path[path.length - 1]));
  return paths.map((path) => classAt(type, path));
}

/** The names of the first bases at which two paths differ. */
export function partingOf(first: Path, second: Path): [string, string] {
  const at = Math.max(
    0,
    first.findIndex((field, index) => field !== second.at(index)),
  );
  return [first.at(at)?.name ?? '', second.at(at)?.name ?? ''];
}

/** A key that is equal for paths to the same subobject. The part before the last virtual base makes no difference. */
function identityOf(path: Path): string {
  const start = path.findLastIndex(isVirtualBase);
  const names = path.slice(Math.max(start, 0)).map(({ type }) => type.resolved.name);
  return `${start < 0 ? '' : 'virtual '}${names.join(' / ')}`;
}
