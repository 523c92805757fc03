// Read-only documents for block dumps and disassembly. A document's extension gives it its language.
import * as vscode from 'vscode';

const SCHEME = 'scopewalk';

export class TextViews implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private count = 0;
  private readonly parts = vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => uri.scheme === SCHEME && this.texts.delete(uri.query)),
  );

  provideTextDocumentContent({ query }: vscode.Uri): string {
    return this.texts.get(query) ?? 'This text is no longer kept; open it again from the block explorer.\n';
  }

  async show(title: string, extension: 'blocks' | 'disasm', text: string): Promise<void> {
    const query = String(++this.count);
    this.texts.set(query, text);
    const name = title.replace(/\(.*/s, '').replaceAll('/', '∕').slice(0, 80);
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `${name}.${extension}`, query });
    await vscode.window.showTextDocument(uri, {
      preview: true,
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
    });
  }

  dispose(): void {
    this.parts.dispose();
  }
}
