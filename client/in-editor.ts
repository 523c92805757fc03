// Inline values and debug hovers. The adapter works out which variable each name means.
import * as vscode from 'vscode';
import type { TextRange } from '../adapter/protocol';
import { ask, LANGUAGES } from './backend';
import type { Focus } from './focus';
import { ignore } from './log';

/** A provider replaces VS Code's own behaviour for every debugger, so ours exist only while a session of ours is active. */
export function registerInEditorValues(focus: Focus): vscode.Disposable {
  let providers: vscode.Disposable | undefined;
  const listener = focus.onDidMove(() => {
    if (!focus.session) providers?.dispose();
    providers = focus.session && (providers ?? register(focus));
  });
  return new vscode.Disposable(() => {
    listener.dispose();
    providers?.dispose();
  });
}

function register(focus: Focus): vscode.Disposable {
  const contentOf = (document: vscode.TextDocument): { path: string; text: string } => ({
    path: document.uri.fsPath,
    text: document.getText(),
  });
  // A request fails if the program has resumed meanwhile, and then there is nothing to show.
  return vscode.Disposable.from(
    vscode.languages.registerInlineValuesProvider(LANGUAGES, {
      onDidChangeInlineValues: focus.onDidChangeValues,
      async provideInlineValues(document, _viewport, { frameId }) {
        const args = { frameId, ...contentOf(document) };
        const body = focus.session && (await ask(focus.session, 'scopewalk/inlineValues', args).catch(ignore));
        return body?.values.map(
          ({ range, name, value }) => new vscode.InlineValueText(rangeOf(range), `${name} = ${value}`),
        );
      },
    }),
    vscode.languages.registerEvaluatableExpressionProvider(LANGUAGES, {
      async provideEvaluatableExpression(document, position) {
        const selection = vscode.window.visibleTextEditors.find((editor) => editor.document === document)?.selection;
        if (
          selection &&
          !selection.isEmpty &&
          selection.isSingleLine &&
          selection.contains(position) &&
          isCompound(document.getText(selection))
        )
          return new vscode.EvaluatableExpression(selection);
        const { frame } = focus;
        if (!frame) return undefined;
        const args = {
          frameId: frame.frameId,
          ...contentOf(document),
          line: position.line + 1,
          character: position.character,
        };
        const found = (await ask(frame.session, 'scopewalk/expressionAt', args).catch(ignore))?.found;
        return found && new vscode.EvaluatableExpression(rangeOf(found.range), found.expression);
      },
    }),
  );
}

/** Whether a selection is more than one name. The adapter resolves a name by its block, and evaluates the rest as written. */
export function isCompound(text: string): boolean {
  return !/^\s*[\p{L}\p{N}_$]+\s*$/u.test(text);
}

function rangeOf({ line, character, endLine, endCharacter }: TextRange): vscode.Range {
  return new vscode.Range(line - 1, character, endLine - 1, endCharacter);
}
