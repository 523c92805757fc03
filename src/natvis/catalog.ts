// The entries of all natvis files, and finding those that are meant for a type.
import { cached } from '../support/collections';
import { attempt, type Warn } from '../support/errors';
import { joinScopes, scopesOf } from '../symtab/names/names';
import { type Type, unaliased } from '../symtab/types/type';
import { printable } from '../values/display/strings';
import { type Capture, identifierOf, match, specificityOf } from './type-pattern';
import { childrenNamed, type Element, type ElementProblem, isSet, readElements } from './xml';

/** One `<Type>`. */
export interface Entry {
  readonly path: string;
  readonly element: Element;
  /** The entry's own `<Intrinsic>` elements, and then those at the top of its file. */
  readonly intrinsics: readonly Element[];
}

export interface Match {
  readonly entry: Entry;
  readonly captures: readonly Capture[];
  readonly isInheritable: boolean;
}

/** The name of an entry, or one of its `<AlternativeType>`s. */
interface Pattern {
  readonly entry: Entry;
  readonly name: string;
  readonly priority: number;
  readonly isInheritable: boolean;
}

const PRIORITIES = ['Low', 'MediumLow', 'Medium', 'MediumHigh', 'High'];
const LONGEST_ALIAS_CHAIN = 50;

export class Catalog {
  private readonly paths = new Set<string>();
  /** The patterns, by the last identifier of the type's name. */
  private readonly patterns = new Map<string, Pattern[]>();
  private readonly intrinsicNames = new Set<string | undefined>();
  private readonly reported = new Set<Entry>();

  constructor(private readonly warn: Warn) {}

  get isEmpty(): boolean {
    return this.patterns.size === 0;
  }

  /** Reads a natvis file, once. `source` is the setting or the source file that named it, for warnings. */
  load(path: string, source: string): void {
    if (this.paths.has(path)) return;
    this.paths.add(path);
    const elements = attempt(
      () => readElements(path, (message) => this.warn(printable(message))),
      ({ message }) => void this.warn(`The natvis file given in ${source} is not used: ${printable(message)}`),
    );
    const shared = elements?.filter(({ name }) => name === 'Intrinsic') ?? [];
    for (const element of elements?.filter(({ name }) => name === 'Type') ?? [])
      this.add({ path, element, intrinsics: [...childrenNamed(element, 'Intrinsic'), ...shared] });
  }

  /**
   * The entries whose names match a type, best first: by how much of the name they spell out, then by priority, then in
   * the order of the files.
   */
  matching(type: Type): Match[] {
    const found = namesOf(type).flatMap((name) =>
      (this.patterns.get(identifierOf(name)) ?? []).flatMap((pattern) => {
        const captures = match(pattern.name, name, type);
        return captures ? [{ ...pattern, captures }] : [];
      }),
    );
    return found.sort((a, b) => specificityOf(b.name) - specificityOf(a.name) || b.priority - a.priority);
  }

  hasIntrinsic(name: string): boolean {
    return this.intrinsicNames.has(name);
  }

  /** Warns of a problem in an entry. Only the first problem of each entry is reported. */
  report(entry: Entry, { element, message }: Pick<ElementProblem, 'element' | 'message'>, outcome: string): void {
    if (this.reported.has(entry)) return;
    this.reported.add(entry);
    const { line, attributes } = entry.element;
    const subject = attributes.Name === undefined ? 'This entry' : `The entry for ${attributes.Name} (line ${line})`;
    this.warn(printable(`${entry.path}:${element.line}: ${subject} ${outcome}. ${message}`));
  }

  private add(entry: Entry): void {
    const own = entry.element.attributes;
    for (const element of [entry.element, ...childrenNamed(entry.element, 'AlternativeType')]) {
      const { Name: name, Priority: priority = own.Priority ?? 'Medium', Inheritable } = element.attributes;
      if (!name?.trim()) return this.report(entry, { element, message: 'It names no type.' }, 'is not used');
      cached(this.patterns, identifierOf(name), () => []).push({
        entry,
        name: name.trim(),
        priority: PRIORITIES.indexOf(priority),
        isInheritable: isSet(Inheritable, true),
      });
    }
    for (const { attributes } of childrenNamed(entry.element, 'Intrinsic')) this.intrinsicNames.add(attributes.Name);
  }
}

/**
 * The names by which an entry may match a type: its typedefs (C names most structs that way), its own name, and that
 * name without inline namespaces.
 */
function namesOf(declared: Type): string[] {
  const names = new Set<string>();
  for (let alias = declared, depth = 0; 'target' in alias && depth < LONGEST_ALIAS_CHAIN; alias = alias.target, depth++)
    if (alias.kind === 'typedef') names.add(alias.spelling);
  const type = unaliased(declared);
  names.add(type.name);
  const die = type.kind === 'struct' ? type.definition.die : undefined;
  if (die?.name)
    names.add(
      joinScopes(
        scopesOf(die).filter(({ isOptional }) => !isOptional),
        die.name,
      ),
    );
  return [...names];
}
