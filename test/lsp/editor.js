// An editor's end of the real language server process.
const { spawn } = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const { readFileSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { createMessageConnection } = require('vscode-languageserver/node');
const { COMMAND } = require('../support/client');
const { fixture, lineOf } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');

const MODERN = {
  textDocument: { inlayHint: {} },
  workspace: { codeLens: { refreshSupport: true }, inlayHint: { refreshSupport: true } },
};

/** It emits each notification and request of the server under the name of its method. */
class Editor extends EventEmitter {
  static async open(source, options, { capabilities = MODERN, args = [] } = {}) {
    const editor = new Editor();
    const server = spawn(process.execPath, [COMMAND, 'lsp', ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
    const connection = createMessageConnection(server.stdout, server.stdin);
    connection.onNotification((method, params) => editor.emit(method, params));
    connection.onRequest((method) => void editor.emit(method));
    connection.listen();
    afterTest(async () => {
      await connection.sendRequest('shutdown');
      await Promise.all([once(server, 'exit'), connection.sendNotification('exit')]);
    });
    const [uri, text] = [pathToFileURL(fixture(source)).href, readFileSync(fixture(source), 'utf8')];
    Object.assign(editor, { connection, source, text, textDocument: { uri } });
    await connection.sendRequest('initialize', {
      processId: null,
      rootUri: null,
      capabilities,
      initializationOptions: options,
    });
    await connection.sendNotification('initialized', {});
    await connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId: 'c', version: 1, text },
    });
    return editor;
  }

  ask(method, params) {
    return this.connection.sendRequest(method, { textDocument: this.textDocument, ...params });
  }

  /** The Markdown for the first `word` on a marked line. */
  async hover(mark, word) {
    const line = lineOf(this.source, mark) - 1;
    const character = this.text.split('\n')[line].search(new RegExp(`\\b${word}\\b`));
    return (await this.ask('textDocument/hover', { position: { line, character } }))?.contents.value;
  }

  /** The commands of the lenses above a marked line. */
  async lenses(mark) {
    const all = await this.ask('textDocument/codeLens');
    return all
      .filter(({ range }) => !mark || range.start.line === lineOf(this.source, mark) - 1)
      .map(({ command }) => command);
  }

  /** The label of each hint, after the mark of its line. */
  async hints() {
    const lines = this.text.split('\n');
    const range = { start: { line: 0, character: 0 }, end: { line: lines.length, character: 0 } };
    const hints = await this.ask('textDocument/inlayHint', { range });
    hints.sort((a, b) => a.position.line - b.position.line);
    return hints.map(({ position, label }) => `${/@\S+/.exec(lines[position.line])} ${label}`);
  }
}

module.exports = { Editor };
