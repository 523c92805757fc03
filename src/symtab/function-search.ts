// Finding every copy of a function by a name that a person would write.
import { Indexed } from '../dwarf/name-index';
import type { ElfSymbol } from '../elf/symbols';
import { uniqueBy } from '../support/collections';
import type { Block } from './block';
import { demangle } from './demangle';
import { isSameName, matchesScopes, scopesOf, splitName, squeeze, withoutArguments } from './names';
import type { Objfile } from './objfile';
import { parameterList } from './type-names';
import { isSameParameterList, splitParameters } from './written-name';

/** `scale`, `Shape::scale`, `::scale`, `max<int>` or `scale(double) const`. */
export class FunctionName {
  private readonly scopes: string[];
  readonly identifier: string;
  private readonly parameters?: string;
  private readonly isAnchored: boolean;

  constructor(private readonly text: string) {
    const { name, parameters } = splitParameters(demangle(text));
    const path = splitName(name);
    this.isAnchored = path[0] === '' || demangle(text) !== text;
    this.scopes = path.slice(path[0] === '' ? 1 : 0, -1);
    this.identifier = squeeze(path[path.length - 1]);
    this.parameters = parameters;
  }

  mayBeIn(objfile: Objfile): boolean {
    return objfile.mayDefine(this.stem);
  }

  /** The out-of-line copies and the inlined ones. */
  instancesIn(objfile: Objfile): Block[] {
    if (!this.mayBeIn(objfile)) return [];
    return [...objfile.indexed(this.identifier, Indexed.function | Indexed.inlined)].flatMap((die) => {
      const compunit = objfile.compunitOf(die.unit);
      const find = (): Block | undefined => {
        if (!isSameName(die.name ?? '', this.identifier, 'any-arguments')) return undefined;
        if (
          (this.scopes.length || this.isAnchored) &&
          !matchesScopes(scopesOf(die), this.scopes, 'any-arguments', this.isAnchored)
        )
          return undefined;
        const type = objfile.types.of(die);
        return type.kind !== 'function' || this.takes(parameterList(type)) ? compunit.blockOf(die) : undefined;
      };
      return compunit.guard(find, undefined) ?? [];
    });
  }

  /** The linker's symbols of this name, which are all that code without debug information has. */
  elfSymbolsIn(objfile: Objfile): ElfSymbol[] {
    const mangled = objfile.elfSymbolTables().flatMap((table) => table.containing(`${this.stem.length}${this.stem}`));
    const symbols = [
      ...objfile.elfSymbolsNamed(this.text),
      ...mangled.filter(({ name }) => this.isDemangled(demangle(name))),
    ];
    return uniqueBy(
      symbols.filter(
        ({ kind, address }) => kind !== 'data' && kind !== 'thread-local' && objfile.module.elf.isCode(address),
      ),
      ({ address }) => address,
    );
  }

  private get stem(): string {
    return withoutArguments(this.identifier).replace(/^~/, '');
  }

  private isDemangled(demangled: string): boolean {
    if (/\[clone |\{(vtable|virtual override thunk)|thunk to /.test(demangled)) return false;
    const { name, parameters = '' } = splitParameters(demangled);
    const actual = splitName(name).map((part, index) => (index === 0 ? part.replace(/^[^<(]* /, '') : part));
    const written = [...this.scopes, this.identifier];
    if (actual.length < written.length || (this.isAnchored && actual.length > written.length)) return false;
    return (
      actual.slice(-written.length).every((part, index) => isSameName(part, written[index], 'any-arguments')) &&
      this.takes(parameters)
    );
  }

  private takes(actual: string): boolean {
    return this.parameters === undefined || isSameParameterList(actual, this.parameters);
  }
}
