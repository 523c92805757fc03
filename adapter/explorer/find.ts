// Finding functions and variables by a part of their names.
import {
  type DebugSymbol,
  type NamedSymbol,
  namedSymbols,
  type Objfile,
  type Program,
  whenReady,
} from '../../src/index';
import { paced } from './pace';

const MOST_MATCHES = 50;

/** Each module's names are kept, because every keystroke starts another search. */
const catalogues = new WeakMap<Objfile, NamedSymbol[]>();

/** In the user's own modules, the best matches first: the whole name, then its start, then any part. */
export async function findSymbols(program: Program, text: string, cancelled: AbortSignal): Promise<DebugSymbol[]> {
  const wanted = text.trim().toLowerCase();
  const matches: (NamedSymbol & { rank: number })[] = [];
  for (const objfile of program.ownObjfiles) {
    await paced(await catalogueOf(objfile, cancelled), cancelled, (entry) => {
      const name = entry.name.toLowerCase();
      if (name.includes(wanted)) matches.push({ ...entry, rank: rankOf(name, wanted) });
    });
  }
  return matches
    .sort((a, b) => a.rank - b.rank || a.name.length - b.name.length)
    .slice(0, MOST_MATCHES)
    .map(({ symbol }) => symbol);
}

/** A name counts with or without its scopes, so `count` is the whole of `Account::count`. */
function rankOf(name: string, wanted: string): number {
  if (name === wanted || name.endsWith(`:${wanted}`)) return 0;
  return name.startsWith(wanted) || name.includes(`:${wanted}`) ? 1 : 2;
}

async function catalogueOf(objfile: Objfile, cancelled: AbortSignal): Promise<NamedSymbol[]> {
  const known = catalogues.get(objfile);
  if (known) return known;
  const catalogue: NamedSymbol[] = [];
  // Asking for the first symbol waits for the index.
  await whenReady(() => namedSymbols(objfile).next(), { cancelled });
  await paced(namedSymbols(objfile), cancelled, (entry) => catalogue.push(entry));
  catalogues.set(objfile, catalogue);
  return catalogue;
}
