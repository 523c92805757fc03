// The code lenses on a function: how much code it became, and where it was inlined.
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CodeLens, Location } from 'vscode-languageserver';
import { type Block, printable, type SourceFile, type SourceFunction } from '../../src/index';
import { codeSizeOf } from '../explorer/listing';
import { nodeOf } from '../explorer/tree';
import { startOfLine } from './documents';
import { plural } from './wording';

/** Up to this many call sites are named in the title. */
const MOST_NAMED = 3;

export function lensesOf(source: SourceFile, owner: SourceFunction, uri: string, hasCommands: boolean): CodeLens[] {
  if (!isWrittenOut(source, owner)) return [];
  const range = startOfLine(owner.line);
  const lens = (title: string, command = '', ...args: unknown[]): CodeLens => ({
    range,
    command: hasCommands && command ? { title, command, arguments: args } : { title, command: '' },
  });
  const [bodies, sites] = [owner.bodies(), callSitesOf(owner)];
  const first =
    hasCommands && bodies.length ? { id: nodeOf(bodies[0]).id, name: printable(owner.symbol.name) } : undefined;
  const size = bodies.length ? lens(sizeText(bodies), 'scopewalk.disassemble', first) : lens('no copy of its own');
  if (sites.size === 0) return [size];
  return [size, lens(sitesText([...sites.keys()]), 'scopewalk.showCallSites', uri, range.start, [...sites.values()])];
}

export function staleLens(program: string): CodeLens {
  const title = `Changed since ${fileName(program)} was built; rebuild it to see what the compiler made of this file`;
  return { range: startOfLine(1), command: { title, command: '' } };
}

/** Whether the function's name is in the source. It is not if a macro or a `derive` generated the function. */
function isWrittenOut(source: SourceFile, { symbol, line }: SourceFunction): boolean {
  const name = /^~?([\p{L}\p{N}_$]+)/u.exec(symbol.identifier)?.[1];
  return source.between(line, line).some(({ text }) => text === name);
}

function sizeText(bodies: readonly Block[]): string {
  const bytes = bodies.reduce((sum, body) => sum + codeSizeOf(body), 0n);
  return plural(bytes, 'byte') + (bodies.length > 1 ? ` in ${bodies.length} copies` : '');
}

function sitesText(sites: readonly string[]): string {
  const count = `inlined in ${plural(sites.length, 'place')}`;
  return sites.length > MOST_NAMED ? count : `${count}: ${sites.map(fileName).join(', ')}`;
}

/** In a lens, VS Code takes `$(name)` for an icon. */
function fileName(path: string): string {
  return printable(basename(path)).replaceAll('$(', '$ (');
}

/** The call sites by `file:line`, so that a call in a function that is itself inlined many times counts once. */
function callSitesOf(owner: SourceFunction): Map<string, Location> {
  const sites = new Map<string, Location>();
  for (const { symtab, line, column } of owner.callSites()) {
    const path = symtab?.fullname();
    if (path && line && !sites.has(`${path}:${line}`))
      sites.set(`${path}:${line}`, { uri: pathToFileURL(path).href, range: startOfLine(line, column) });
  }
  return new Map([...sites].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true })));
}
