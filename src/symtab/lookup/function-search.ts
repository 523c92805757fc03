// Finding every copy of a function by a name that a person would write.
import { basename } from 'node:path';
import type { Die } from '../../dwarf/info';
import { Indexed } from '../../dwarf/index/name-index';
import type { ElfSymbol } from '../../elf/symbols';
import { cached, once, uniqueBy } from '../../support/collections';
import type { Block } from '../block';
import { demangle } from '../names/demangle';
import { frameNameOf, frameNameOfLinked } from '../names/frame-name';
import {
  isSameName,
  matchesScopes,
  scopesOf,
  splitName,
  squeeze,
  statedLinkageName,
  withoutArguments,
} from '../names/names';
import type { Objfile } from '../objfile';
import {
  fitsRustPath,
  isRustSymbol,
  parseRustPath,
  providedPathOf,
  rustPathOf,
  withoutTurbofish,
} from '../names/rust-path';
import { parameterList } from '../types/type-names';
import { isSameParameterList, splitParameters } from '../names/written-name';

/** The call stack view puts this after a function that has no source. */
const MODULE_SUFFIX = / \[(?!clone )([^\][]+)\]$/;

/** What each name has found in an objfile's symbol tables. A search is repeated after each wait for the index. */
const linkedSymbols = new WeakMap<object, Map<string, ElfSymbol[]>>();

/** `scale`, `Shape::scale`, `::scale`, `max<int>`, `scale(double) const`, `<Square as Shape>::area`, or a frame's name. */
export class FunctionName {
  private readonly text: string;
  private readonly module?: string;
  private readonly scopes: string[];
  readonly identifier: string;
  private readonly parameters?: string;
  private readonly isAnchored: boolean;

  constructor(written: string) {
    this.module = MODULE_SUFFIX.exec(written)?.[1];
    const text = (this.text = written.replace(MODULE_SUFFIX, ''));
    const { name, parameters } = splitParameters(demangle(text));
    const path = splitName(withoutTurbofish(name));
    this.isAnchored = path[0] === '' || demangle(text) !== text;
    this.scopes = path.slice(path[0] === '' ? 1 : 0, -1);
    this.identifier = squeeze(path[path.length - 1]);
    this.parameters = parameters;
  }

  mayBeIn(objfile: Objfile): boolean {
    return this.allows(objfile) && objfile.mayDefine(this.stem);
  }

  /** The out-of-line copies and the inlined ones. */
  instancesIn(objfile: Objfile): Block[] {
    if (!this.mayBeIn(objfile)) return [];
    return [...objfile.indexed(this.identifier, Indexed.function | Indexed.inlined)].flatMap((die) => {
      const compunit = objfile.compunitOf(die.unit);
      const fits = (): boolean =>
        this.fitsEntry(objfile, die) ||
        (compunit.language === 'rust' ? this.fitsRustEntry(die) : this.fitsShortened(() => compunit.blockOf(die)));
      return compunit.withRecovery(() => (fits() ? compunit.blockOf(die) : undefined), undefined) ?? [];
    });
  }

  /** The ELF symbols of this name. Code without debug information has nothing else. */
  elfSymbolsIn(objfile: Objfile): ElfSymbol[] {
    if (!this.allows(objfile)) return [];
    const known = cached(linkedSymbols, objfile.elfSymbolTables(), () => new Map<string, ElfSymbol[]>());
    return cached(known, this.text, () => this.searchElfSymbols(objfile));
  }

  private searchElfSymbols(objfile: Objfile): ElfSymbol[] {
    const { stem } = this;
    // Rust's newer mangling puts an underscore between the length and a name that starts with one.
    const spellings = [stem, ...(stem.startsWith('_') ? [`_${stem}`] : [])].map((text) => `${stem.length}${text}`);
    const mangled = objfile.elfSymbolTables().flatMap((table) => spellings.flatMap((text) => table.containing(text)));
    const symbols = [...objfile.elfSymbolsNamed(this.text), ...mangled.filter(({ name }) => this.fitsLinked(name))];
    return uniqueBy(
      symbols.filter(
        ({ kind, address }) => kind !== 'data' && kind !== 'thread-local' && objfile.module.elf.isCode(address),
      ),
      ({ address }) => address,
    );
  }

  /**
   * The last identifier of the name that appears unchanged in a mangled name. A closure's or an operator's does not.
   */
  private get stem(): string {
    const named =
      [...this.scopes, this.identifier].findLast((part) => !/^([{(]|operator\b)/.test(part)) ?? this.identifier;
    return withoutArguments(named).replace(/^~|(?<=\w)\(.+/gs, '');
  }

  private allows(objfile: Objfile): boolean {
    return this.module === undefined || this.module === basename(objfile.filename);
  }

  private readonly rustPath = once(() => parseRustPath(this.text));

  private fitsEntry(objfile: Objfile, die: Die): boolean {
    if (!isSameName(die.name ?? '', this.identifier, 'any-arguments')) return false;
    const isQualified = this.scopes.length > 0 || this.isAnchored;
    if (isQualified && !matchesScopes(scopesOf(die), this.scopes, 'any-arguments', this.isAnchored)) return false;
    const type = objfile.types.of(die);
    return type.kind !== 'function' || this.takes(parameterList(type));
  }

  /**
   * A quick test on a mangled Rust name. Demangling is slow, and a program has thousands of methods named `fmt`, of
   * which few mention the wanted type.
   */
  private mayBeMangledAs(mangled: string): boolean {
    return !isRustSymbol(mangled) || this.typeNames().every((name) => mangled.includes(name));
  }

  private readonly typeNames = once(() => {
    const { implemented, parts } = this.rustPath();
    const all = [...(implemented ? [implemented.self, implemented.trait] : []), ...parts];
    return all.flatMap((part) => /^(?:\w+::)*([A-Z]\w+)/.exec(part)?.[1] ?? []);
  });

  private fitsRustEntry(die: Die): boolean {
    if (this.isAnchored || !this.mayBeMangledAs(`${statedLinkageName(die)} ${die.name}`)) return false;
    const path = rustPathOf(die);
    return [path, providedPathOf(die, path)].some(
      (each) => each && fitsRustPath(each, this.rustPath(), die.name ?? ''),
    );
  }

  /**
   * Whether the written name is the shortened one that the call stack shows for a C++ function. That differs from the
   * full name only within brackets.
   */
  private fitsShortened(instanceOf: () => Block | undefined): boolean {
    const symbol = /[<({]/.test(this.text) ? instanceOf()?.function : undefined;
    return symbol !== undefined && this.isShownAs(frameNameOf(symbol));
  }

  private fitsLinked(linkageName: string): boolean {
    if (!this.mayBeMangledAs(linkageName)) return false;
    const demangled = demangle(linkageName);
    if (this.isDemangled(demangled) || this.isShownAs(frameNameOfLinked(linkageName))) return true;
    return isRustSymbol(linkageName) && !this.isAnchored && fitsRustPath(parseRustPath(demangled), this.rustPath(), '');
  }

  private isShownAs(frameName: string): boolean {
    const shown = this.parameters === undefined ? splitParameters(frameName).name : frameName;
    return squeeze(shown) === squeeze(this.text);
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
