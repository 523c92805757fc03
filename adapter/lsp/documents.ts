// An open document, read against the program.
import { fileURLToPath } from 'node:url';
import type { Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { isEdited, type Program, SourceFile, symtabsOfFile, type Token } from '../../src/index';
import { paced } from '../explorer/pace';

export type Reading =
  | { readonly state: 'current'; readonly source: SourceFile }
  /** Edited since the build, so that nothing can safely be said about its lines. */
  | { readonly state: 'stale' }
  /** Not one of the program's sources. */
  | { readonly state: 'foreign' };

const readings = new WeakMap<TextDocument, { program: Program; text: string; source: SourceFile }>();

export async function readDocument(document: TextDocument, program: Program, cancelled: AbortSignal): Promise<Reading> {
  const text = document.getText();
  const known = readings.get(document);
  if (known?.program === program && known.text === text) return { state: 'current', source: known.source };
  const symtabs = document.uri.startsWith('file:') ? symtabsOfFile(program, fileURLToPath(document.uri)) : [];
  if (symtabs.length === 0) return { state: 'foreign' };
  if (isEdited(symtabs[0], text)) return { state: 'stale' };
  const source = new SourceFile(text, symtabs[0]);
  await paced(symtabs, cancelled, (symtab) => source.add(symtab));
  readings.set(document, { program, text, source });
  return { state: 'current', source };
}

export function rangeOf({ line, character, text }: Token): Range {
  return { start: { line: line - 1, character }, end: { line: line - 1, character: character + text.length } };
}

export function startOfLine(line: number, column = 1): Range {
  const start = { line: line - 1, character: Math.max(0, column - 1) };
  return { start, end: start };
}
