// Finding the places in the code that a location means, or explaining why there are none.
import { basename } from 'node:path';
import { At } from '../../dwarf/constants';
import { hex } from '../../support/address';
import { uniqueBy } from '../../support/collections';
import type { Block } from '../block';
import { withCoroutinesStarted } from '../coroutines/coroutine-places';
import { explainNamesakes, symtabsNamed } from '../sources/file-search';
import type { CodeLocation } from './code-location';
import { FunctionName } from './function-search';
import { versionsOf } from './indirect-function';
import { placeOfInstance, placesOfLine } from '../lines/line-search';
import type { Objfile } from '../objfile';
import { Sal, salAt } from '../sal';
import { symtabsCalled } from '../symtab';

/** Every place in one objfile that a location means. */
export function placesIn(objfile: Objfile, location: CodeLocation): Sal[] {
  if ('file' in location) return placesOfLine(symtabsNamed(objfile, location.file), location.line, location.column);
  if ('function' in location)
    return withCoroutinesStarted(placesOfFunction(objfile, new FunctionName(location.function)));
  const { module, program } = objfile;
  const { address } = location;
  if (module.elf.isCode(module.toFileAddress(address))) return [new Sal(objfile, address, salAt(objfile, address))];
  // Code that the program generated at run time belongs to no file, so it is counted as the executable's.
  const isGenerated = objfile === program.objfiles[0] && !program.objfileForPc(address);
  return isGenerated && program.host.isExecutable?.(address) ? [new Sal(objfile, address)] : [];
}

function placesOfFunction(objfile: Objfile, name: FunctionName): Sal[] {
  if (isLinkersPrivateCopy(objfile, name.identifier)) return [];
  // An ELF symbol may be an alias of the name in the debug information, as `malloc` is in glibc.
  const fromElf = name
    .elfSymbolsIn(objfile)
    .flatMap((symbol) => (symbol.kind === 'indirect-function' ? versionsOf(objfile, symbol) : [symbol.address]))
    .map((address) => {
      const body = objfile.blockAt(address)?.outermost;
      return body?.entry === address ? placeOfInstance(body) : new Sal(objfile, objfile.module.toAddress(address));
    });
  return uniqueBy(
    [...withoutContinuations(name.instancesIn(objfile)).map(placeOfInstance), ...fromElf],
    ({ pc }) => pc,
  );
}

/** glibc's dynamic linker has a `strlen` and a `malloc` of its own, which the program's calls never reach. */
function isLinkersPrivateCopy({ module, program }: Objfile, name: string): boolean {
  return (
    module.isDynamicLinker && !module.exported(name) && program.objfiles.some((other) => other.module.exported(name))
  );
}

/**
 * Leaves out the copies that only continue a call. GCC splits a function's body from its head, and may inline the body
 * back, so one call would hit the breakpoint twice.
 */
function withoutContinuations(instances: Block[]): Block[] {
  if (instances.length < 2) return instances;
  return instances.filter((instance) => {
    const caller = instance.kind === 'inlined' ? instance.superblock?.instance : undefined;
    const isOwnPart = caller && instances.includes(caller) && instance.callSite?.line === instance.function?.line;
    const isOutlinedPart =
      instance.kind === 'function' && /\.part\.\d+$/.test(instance.owner.elfSymbolAt(instance.entry)?.name ?? '');
    return !isOwnPart && !isOutlinedPart;
  });
}

/** The start of `main`, or for a stripped program its entry point. */
export function startOfProgram(executable: Objfile): Sal[] {
  const places = placesOfFunction(executable, new FunctionName('main'));
  // A Rust program's own `main` is in its crate, and the one that the linker knows only starts the runtime.
  const marked = places.filter(({ instance }) => instance?.die?.holderOf(At.main_subprogram));
  const plain = places.filter(({ instance }) => !instance || instance.function?.name === 'main');
  const { module } = executable;
  if (marked.length) return withCoroutinesStarted(marked);
  return plain.length ? plain : placesIn(executable, { address: module.toAddress(module.elf.entry) });
}

/** Why a location has no place in any of `objfiles`, as a sentence. */
export function explainNoPlace(objfiles: readonly Objfile[], location: CodeLocation): string {
  if ('address' in location) return `There is no code at ${hex(location.address)}.`;
  const [executable] = objfiles;
  const hint = executable.debugFilename
    ? ''
    : `; ${basename(executable.filename)} has no debug information, so rebuild it with -g`;
  if ('function' in location)
    return `There is no function ${location.function} in the program or the libraries loaded so far${hint}.`;
  const name = basename(location.file);
  if (objfiles.some((objfile) => symtabsNamed(objfile, location.file).length))
    return `The compiler and linker left no code at line ${location.line} of ${name}.`;
  const namesakes = objfiles.flatMap((objfile) => (objfile.isAllLibraryCode ? [] : symtabsCalled(objfile, name)));
  if (namesakes.length) return explainNamesakes(namesakes, location.file);
  return `No code from ${name} is in the program or the libraries loaded so far${hint}.`;
}
