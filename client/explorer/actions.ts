// What can be done with a row of the block explorer, or with a code lens.
import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import type { Location, Position } from 'vscode-languageclient';
import { ask } from '../backend';
import { command } from '../commands';
import type { Focus } from '../focus';
import type { LanguageServer } from '../language-server';
import { placeViews } from '../placement';
import { pickBinary } from '../start/pick';
import type { Explorer } from './explorer';
import { pickSymbol } from './find';
import { nameOf } from './item';
import type { Marks } from './marks';
import type { Row } from './rows';
import type { TextViews } from './text-views';

interface Parts {
  readonly explorer: Explorer;
  readonly marks: Marks;
  readonly texts: TextViews;
  readonly server: LanguageServer;
  readonly focus: Focus;
  readonly profile: vscode.Memento;
}

export function registerActions({ explorer, marks, texts, server, focus, profile }: Parts): vscode.Disposable {
  /** The command palette passes no row, so the action then applies to the selected one. */
  const onRow = (name: string, act: (row: Row) => unknown): vscode.Disposable =>
    command(name, (row: Row | undefined = explorer.selected) => {
      if (!row) throw new Error('Select a row in the Blocks view first.');
      return act(row);
    });

  const openSource = async ({ node: { source } }: Pick<Row, 'node'>): Promise<void> => {
    if (source && !existsSync(source.file))
      throw new Error(`${source.file} is not on this machine; if it has moved, set "sourceMap".`);
    if (source) await marks.open(source);
  };

  return vscode.Disposable.from(
    onRow('openSource', openSource),
    onRow('breakOnEntry', ({ node }) => vscode.debug.addBreakpoints([breakpointFor(node)])),

    onRow('watch', async ({ backend: { session }, node }) => {
      if (!session) throw new Error('A variable can be watched only while its program is being debugged.');
      const { expression } = await ask(session, 'scopewalk/watchExpression', {
        id: node.id,
        frameId: focus.frame?.frameId,
      });
      await vscode.commands.executeCommand('debug.addToWatchExpressions', { variable: { evaluateName: expression } });
    }),

    onRow('openAsText', async ({ backend, node }) => {
      await texts.show(nameOf(node), 'blocks', (await backend.request('scopewalk/dump', { id: node.id })).text);
    }),

    onRow('disassembleBlock', async ({ backend, node }) => {
      const { text } = await backend.request('scopewalk/listing', { id: node.id, frameId: focus.frame?.frameId });
      await texts.show(nameOf(node), 'disasm', text);
    }),

    command('disassemble', async ({ id, name }: { id: string; name: string }) => {
      if (server.backend)
        await texts.show(name, 'disasm', (await server.backend.request('scopewalk/listing', { id })).text);
    }),

    command('showCallSites', (uri: string, position: Position, sites: Location[]) => {
      const at = ({ line, character }: Position): vscode.Position => new vscode.Position(line, character);
      const locations = sites.map((site) => new vscode.Location(vscode.Uri.parse(site.uri), at(site.range.start)));
      return vscode.commands.executeCommand(
        'editor.action.showReferences',
        vscode.Uri.parse(uri),
        at(position),
        locations,
      );
    }),

    command('findSymbol', async () => {
      const node = explorer.backend && (await pickSymbol(explorer.backend));
      const row = node && (await explorer.reveal(node.id));
      if (node?.source && existsSync(node.source.file)) await openSource(row?.node.name === node.name ? row : { node });
    }),

    command('revealCurrentBlock', () => explorer.follow(true)),

    command('exploreProgram', async (file?: vscode.Uri) => {
      if (focus.session)
        throw new Error('The Blocks view shows the program that is being debugged; stop debugging first.');
      const program = file instanceof vscode.Uri ? file.fsPath : await pickBinary();
      if (!program) return;
      await placeViews(profile);
      server.use({ program });
      await explorer.reveal();
    }),
  );
}

/** Makes an ordinary breakpoint, which shows in the margin and outlasts the session. */
function breakpointFor({ kind, name, source, callSite }: Row['node']): vscode.Breakpoint {
  const place = callSite ?? source;
  if (kind === 'function' && !(place && existsSync(place.file))) return new vscode.FunctionBreakpoint(name);
  if (!place?.line) throw new Error('This block has no line to put a breakpoint on.');
  return new vscode.SourceBreakpoint(
    new vscode.Location(vscode.Uri.file(place.file), new vscode.Position(place.line - 1, 0)),
  );
}
