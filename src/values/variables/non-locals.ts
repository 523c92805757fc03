// Variables that outlive a call, and the expressions that reach them from a frame where their names mean something else.
import { basename } from 'node:path';
import { Tag } from '../../dwarf/constants';
import { localsOf } from '../../frames/visibility';
import { attempt } from '../../support/errors';
import { best, symbolsInObjfile, symbolsInUnit } from '../../symtab/lookup/global-lookup';
import { symtabsNamed } from '../../symtab/sources/file-search';
import { lookupName } from '../../symtab/lookup/lookup';
import { joinScopes, scopesOf, splitName } from '../../symtab/names/names';
import type { Objfile } from '../../symtab/objfile';
import type { DebugSymbol } from '../../symtab/symbol';
import type { Origin } from '../origin';
import { checkOverloads, findInFunction, nameWithParameters } from './function-statics';
import { readElfSymbol } from './linker-values';
import { readSymbol } from './read-variable';
import type { Value } from '../value';
import type { Variable } from './variable';

export function nonLocalVariable(origin: Origin, symbol: DebugSymbol): Variable {
  const scopes = attempt(() => scopesOf(symbol.die)) ?? [];
  const owner = scopes.findLast(({ die }) => die.tag === Tag.subprogram);
  const name = symbol.name.replaceAll('(anonymous namespace)::', '');
  const written = owner
    ? joinScopes(
        scopes.filter(({ isOptional }) => !isOptional),
        symbol.identifier,
      )
    : name;
  return {
    name: owner ? `${symbol.identifier} (in ${owner.name})` : name,
    expression: attempt(
      () => {
        checkOverloads(symbol);
        return expressionFor(origin, symbol, written);
      },
      () => owner && attempt(() => expressionFor(origin, symbol, nameWithParameters(symbol))),
    ),
    value: readSymbol(origin, symbol),
  };
}

/** The shortest expression that means this very symbol in the origin's frame. */
function expressionFor(origin: Origin, symbol: DebugSymbol, name: string): string | undefined {
  const { program, frame } = origin;
  const isSame = (other: DebugSymbol | undefined): boolean =>
    other === symbol ||
    (other?.isExternal === true &&
      symbol.isExternal &&
      other.name === symbol.name &&
      (other.owner === symbol.owner || symbol.addrClass === 'unresolved'));
  const isHidden = frame && localsOf(frame).some((local) => local.symbol.identifier === name);
  const isTwin = hasTwinCrate(symbol);
  const spellings = isHidden ? [`::${name}`] : [name, `::${name}`];
  for (const spelling of isTwin ? [] : spellings) {
    if (
      isSame(
        lookupName(program.objfiles, spelling, { block: frame?.block }).symbol ??
          findInFunction(program.objfiles, splitName(spelling)),
      )
    )
      return spelling;
  }
  const files = [...(isTwin ? [] : [symbol.owner.filename]), symbol.block.compunit.symtabs[0].fullname()];
  const file = [...files.map((path) => basename(path)), ...files].find((candidate) =>
    isSame(findInFile(program.objfiles, candidate, splitName(name))),
  );
  return file && `'${file}'::${name}`;
}

/** A Rust program and its library may have the same name, and then two statics may have the same path. */
function hasTwinCrate({ name, owner, symtab }: DebugSymbol): boolean {
  if (symtab.compunit.language !== 'rust') return false;
  const namesakes = symbolsInObjfile(owner, splitName(name));
  return [...namesakes].some((other) => other.isObject && other.symtab.buildPath !== symtab.buildPath);
}

function objfilesNamed(objfiles: readonly Objfile[], file: string): Objfile[] {
  return objfiles.filter(({ filename }) => filename === file || basename(filename) === file);
}

/** `'file'::name`, where the file is a module or a source file. */
function findInFile(objfiles: readonly Objfile[], file: string, path: readonly string[]): DebugSymbol | undefined {
  const hasValue = ({ addrClass }: DebugSymbol): boolean => addrClass !== 'typedef';
  const modules = objfilesNamed(objfiles, file);
  if (modules.length)
    return (
      best(
        modules.flatMap((objfile) => [...symbolsInObjfile(objfile, path)]),
        hasValue,
      ) ?? findInFunction(modules, path)
    );
  const units = objfiles.flatMap((objfile) => symtabsNamed(objfile, file)).map(({ compunit }) => compunit);
  const linkedTogether = [...new Set(units.map(({ objfile }) => objfile))].flatMap((objfile) => [
    ...symbolsInObjfile(objfile, path),
  ]);
  const own = linkedTogether.filter((symbol) => units.includes(symbol.symtab.compunit));
  return best([...units.flatMap((unit) => [...symbolsInUnit(unit, path)]), ...own], hasValue);
}

export function readInFile(origin: Origin, file: string, name: string): Value | undefined {
  const { objfiles } = origin.program;
  // What is quoted may be a function instead, as in `'addSale(double)'::total`.
  const symbol = findInFile(objfiles, file, splitName(name)) ?? findInFunction(objfiles, splitName(`${file}::${name}`));
  if (symbol) return readSymbol(origin, symbol);
  const linked = objfilesNamed(objfiles, file).flatMap((objfile) =>
    objfile.elfSymbolsNamed(name).map((elfSymbol) => readElfSymbol(origin, objfile, elfSymbol)),
  );
  return linked.at(0);
}
