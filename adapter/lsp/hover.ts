// The hover on a variable. Its type and documentation are left to the language's own server.
import { basename } from 'node:path';
import type { Hover, Position } from 'vscode-languageserver';
import { type Declaration, type Meaning, type SourceFile, storageOf } from '../../src/index';
import { rangeOf } from './documents';
import { blockText, code, homesText, percent } from './wording';

export function hoverAt(source: SourceFile, { line, character }: Position): Hover | undefined {
  const name = source.nameAt(line + 1, character);
  const meaning = name && source.meaningOf(name);
  if (!name || !meaning || meaning.kind === 'member') return undefined;
  const symbol = meaning.kind === 'local' ? meaning.declaration.variable.symbols[0] : meaning.symbol;
  if (symbol.addrClass === 'unresolved') return undefined;
  const facts =
    meaning.kind === 'local'
      ? localFacts(source, meaning.declaration)
      : [`**Lives:** ${homesText(storageOf([symbol]))}`];
  const value = [
    `${code(name.text)} as compiled into ${code(basename(symbol.symtab.objfile.filename))}`,
    '',
    ...[`**Block:** ${blockText(symbol.block)}`, ...facts].map((fact) => `- ${fact}`),
  ].join('\n');
  return { contents: { kind: 'markdown', value }, range: rangeOf(name) };
}

function localFacts(source: SourceFile, declaration: Declaration): string[] {
  const { symbols, owner } = declaration.variable;
  const storage = storageOf(symbols);
  const hidden = source.hiddenBy(declaration);
  const copies = owner.examined().length;
  const over = copies > 1 ? `, over ${owner.isWhollyExamined ? '' : 'the first '}${copies} copies of the function` : '';
  return [
    `**Lives:** ${homesText(storage)}`,
    `**Available:** for ${percent(storage.coverage)} of its block's code${over}`,
    ...(hidden ? [`**Shadows:** ${shadowedText(hidden, declaration.variable.identifier)}`] : []),
  ];
}

function shadowedText(hidden: Meaning, identifier: string): string {
  if (hidden.kind === 'member') return `the member ${code(identifier)}`;
  const symbol = hidden.kind === 'local' ? hidden.declaration.variable.symbols[0] : hidden.symbol;
  const line = (hidden.kind === 'local' && hidden.declaration.token?.line) || symbol.line;
  const file = hidden.kind === 'local' ? '' : ` of ${code(basename(symbol.symtab.filename))}`;
  return `${code(`${symbol.name}: ${symbol.type?.name}`)} from line ${line}${file}`;
}
