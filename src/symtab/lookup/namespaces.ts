// What using-directives and using-declarations bring into view ([namespace.udir] and [namespace.udecl] in the C++ standard).
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { type Block, enclosingBlocks } from '../block';
import { isImport } from '../block-contents';
import { type Path, pathOf } from './class-scope';
import { isFromGcc } from '../language';
import { declarationOf, scopesOf } from '../names/names';

const LONGEST_ALIAS_CHAIN = 50;

/** `using a::b` or a namespace alias, as opposed to `using namespace a`. */
export function isDeclaration(entry: Die): boolean {
  return entry.tag === Tag.imported_declaration || entry.has(At.name);
}

/** What an import brings in. An alias may name another alias. */
export function importedBy(entry: Die): Die | undefined {
  let target = entry.reference(At.import);
  for (let depth = 0; target?.tag === Tag.imported_declaration && depth < LONGEST_ALIAS_CHAIN; depth++)
    target = target.reference(At.import);
  return target;
}

/** The name that a using-declaration or an alias declares. */
export function nameDeclaredBy(entry: Die): string | undefined {
  return isDeclaration(entry) ? (entry.name ?? entry.reference(At.import)?.name) : undefined;
}

/** A block's imports, without those that stand below `line` and so are not in effect yet. */
export function importsInEffect(block: Block, line = Infinity): readonly Die[] {
  // GCC gives them all the last line of the function, so they have to count for their whole block.
  if (block.imports.length === 0 || isFromGcc(block.sourceUnit)) return block.imports;
  return block.imports.filter((entry) => (entry.number(At.decl_line) ?? 0) <= line);
}

/** The imports of each enclosing block, innermost first, and then the `importsOutside`. */
export function importsAround(block: Block | undefined, line?: number): (readonly Die[])[] {
  return [...[...enclosingBlocks(block)].map((each) => importsInEffect(each, line)), ...importsOutside(block)];
}

/** For a lambda or a member of a local class, the imports of the blocks that it is written in. */
export function importsOutside(block: Block | undefined): Die[][] {
  const die = block?.sourceUnit.language === 'c++' ? block.instance?.die : undefined;
  const lists: Die[][] = [];
  for (let outer = die && declarationOf(die).parent; outer; outer = outer.parent)
    if (outer.tag === Tag.subprogram || outer.tag === Tag.lexical_block) lists.push(outer.children().filter(isImport));
  return lists;
}

/** The imports of one namespace, as a block's unit has them. */
export function importsOf(block: Block | undefined, namespace: Path): Die[] {
  const compunit = block?.sourceUnit;
  return compunit ? [compunit, ...compunit.includes].flatMap((unit) => unit.fileScope().importsOf(namespace)) : [];
}

/** The namespaces that the using-directives among `imports` name. */
export function nominatedBy(imports: readonly Die[]): Path[] {
  const targets = imports.flatMap((entry) => (isDeclaration(entry) ? [] : (importedBy(entry) ?? [])));
  return targets.map(pathOf);
}

/**
 * The namespaces in which an unqualified name is looked up: one list for each namespace around a block, innermost
 * first. A namespace that a using-directive names joins the list of the nearest namespace that contains both it and the
 * directive.
 */
export function namespacesInView(block: Block | undefined, line?: number): Path[][] {
  const die = block?.instance?.die;
  const scopes = die ? scopesOf(die) : [];
  const home = scopes.filter((scope) => scope.die.tag === Tag.namespace).map(({ name }) => name);
  const levels = Array.from({ length: home.length + 1 }, (_, depth): Path[] => [home.slice(0, depth)]);
  const seen = new Set(levels.map(([namespace]) => namespace.join('::')));
  const follow = (imports: readonly Die[], depth: number): void => {
    for (const namespace of nominatedBy(imports)) {
      const key = namespace.join('::');
      if (seen.has(key)) continue;
      seen.add(key);
      const parting = home.findIndex((name, at) => at >= depth || name !== namespace.at(at));
      levels[parting < 0 ? depth : parting].push(namespace);
      follow(importsOf(block, namespace), depth);
    }
  };
  for (const imports of importsAround(block, line)) follow(imports, home.length);
  for (let depth = home.length; depth >= 0; depth--) follow(importsOf(block, home.slice(0, depth)), depth);
  return levels.reverse();
}
