// Marking blocks in the source: the one that the selected frame is in, and the one that was clicked.
import * as vscode from 'vscode';
import type { BlockNode, SourceLines } from '../../adapter/protocol';

const color = (id: string): vscode.ThemeColor => new vscode.ThemeColor(id);
const BAR = {
  isWholeLine: true,
  borderWidth: '0 0 0 2px',
  borderStyle: 'solid',
  borderColor: color('scopewalk.currentBlockForeground'),
};

export class Marks implements vscode.Disposable {
  /** A whole function gets only the bar, since a tint that fills the editor would single out nothing. */
  private readonly inFunction = vscode.window.createTextEditorDecorationType(BAR);
  private readonly inBlock = vscode.window.createTextEditorDecorationType({
    ...BAR,
    backgroundColor: color('scopewalk.currentBlockBackground'),
  });
  private readonly clicked = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: color('scopewalk.selectedBlockBackground'),
  });
  private current?: BlockNode;
  private highlighted?: SourceLines;

  private readonly parts = vscode.Disposable.from(
    this.inFunction,
    this.inBlock,
    this.clicked,
    vscode.window.onDidChangeVisibleTextEditors(() => this.paint()),
    vscode.workspace.onDidChangeConfiguration(() => this.paint()),
    vscode.window.onDidChangeTextEditorSelection(({ kind }) => {
      const { Keyboard, Mouse } = vscode.TextEditorSelectionChangeKind;
      if (this.highlighted && (kind === Keyboard || kind === Mouse)) this.highlight(undefined);
    }),
  );

  showCurrent(block: BlockNode | undefined): void {
    this.current = block;
    this.highlight(undefined);
  }

  /** Opens the source, and highlights the lines until the user moves on. */
  async open(source: SourceLines): Promise<void> {
    const range = rangeOf(source);
    const selection = range && new vscode.Range(range.start, range.start);
    const editor = await vscode.window.showTextDocument(vscode.Uri.file(source.file), {
      preserveFocus: true,
      preview: true,
      selection,
    });
    if (range) editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    this.highlight(source);
  }

  dispose(): void {
    this.parts.dispose();
  }

  private highlight(source: SourceLines | undefined): void {
    this.highlighted = source;
    this.paint();
  }

  private paint(): void {
    const current = vscode.workspace.getConfiguration('scopewalk').get('markCurrentBlock') ? this.current : undefined;
    for (const editor of vscode.window.visibleTextEditors) {
      const mark = (type: vscode.TextEditorDecorationType, source: SourceLines | undefined): void => {
        const range = source?.file === editor.document.uri.fsPath ? rangeOf(source) : undefined;
        editor.setDecorations(type, range ? [range] : []);
      };
      mark(this.inBlock, current?.kind === 'lexical' ? current.source : undefined);
      mark(this.inFunction, current?.kind === 'lexical' ? undefined : current?.source);
      mark(this.clicked, this.highlighted);
    }
  }
}

function rangeOf({ line, endLine = line }: SourceLines): vscode.Range | undefined {
  return line && endLine ? new vscode.Range(line - 1, 0, endLine - 1, 0) : undefined;
}
