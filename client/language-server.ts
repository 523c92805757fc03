// The language server, which is started only once there is a program for it to talk about.
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { ArgumentsOf, BodyOf, ServerOptions, TreeRequests } from '../adapter/protocol';
import { bin } from '../package.json';
import { type Backend, LANGUAGES } from './backend';
import type { Focus } from './focus';
import { ignore, log } from './log';
import { showIfSlow } from './progress';

type Subject = Pick<ServerOptions, 'program' | 'sourceMap'>;

export class LanguageServer implements vscode.Disposable {
  /** Each program, and each build of it, gets a new object here. It is undefined until a program is known. */
  backend?: Backend;
  private client?: Promise<LanguageClient>;
  private subject: Subject = {};
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly parts: vscode.Disposable;

  constructor(
    private readonly context: vscode.ExtensionContext,
    focus: Focus,
  ) {
    this.parts = vscode.Disposable.from(
      this.changed,
      focus.onDidStartProgram(({ session, process: { name: program, sourceMap } }) => {
        if (!configuredProgram() && !session.configuration.pipeTransport && isCompiled(program))
          this.use({ program, sourceMap });
      }),
      vscode.workspace.onDidChangeConfiguration((event) => {
        const program = event.affectsConfiguration('scopewalk.program') && configuredProgram();
        if (event.affectsConfiguration('scopewalk')) this.use(program ? { program } : this.subject);
      }),
    );
    const [program, last] = [configuredProgram(), context.workspaceState.get<Subject>('subject', {})];
    if (program) this.use({ program });
    else if (last.program && existsSync(last.program)) this.use(last);
  }

  use(subject: Subject): void {
    if (!subject.program) return;
    const isOther = subject.program !== this.subject.program;
    this.subject = subject;
    void this.context.workspaceState.update('subject', subject);
    const settings = { scopewalk: this.options() };
    // If the server cannot start, the language client tells the user itself.
    if (this.client) {
      this.client
        .then((client) => client.sendNotification('workspace/didChangeConfiguration', { settings }))
        .catch(ignore);
    } else {
      this.client = this.start();
      this.client.catch(ignore);
    }
    if (isOther) this.renew();
  }

  async stop(): Promise<void> {
    await (await this.client)?.stop();
  }

  dispose(): void {
    this.parts.dispose();
  }

  private renew(): void {
    this.backend = { request: (name, args) => this.request(name, args) };
    this.changed.fire();
  }

  private async request<Name extends keyof TreeRequests>(name: Name, args: ArgumentsOf<Name>): Promise<BodyOf<Name>> {
    const client = await this.client!;
    const source = new vscode.CancellationTokenSource();
    const end = showIfSlow(name, () => source.cancel());
    try {
      return await client.sendRequest<BodyOf<Name>>(name, args, source.token);
    } finally {
      end();
      source.dispose();
    }
  }

  private options(): ServerOptions {
    const settings = vscode.workspace.getConfiguration('scopewalk');
    const { program, sourceMap = {} } = this.subject;
    return { program, sourceMap, codeLens: settings.get('codeLens'), hints: settings.get('hints'), hasCommands: true };
  }

  private async start(): Promise<LanguageClient> {
    const { LanguageClient, TransportKind } = await import('vscode-languageclient/node');
    const client = new LanguageClient(
      'scopewalk',
      'Scopewalk',
      { module: this.context.asAbsolutePath(bin.scopewalk), args: ['lsp'], transport: TransportKind.stdio },
      {
        documentSelector: LANGUAGES.map((language) => ({ language, scheme: 'file' })),
        outputChannel: log,
        initializationOptions: () => this.options(),
      },
    );
    client.onNotification('scopewalk/programChanged', () => this.renew());
    await client.start();
    return client;
  }
}

function configuredProgram(): string | undefined {
  const written = vscode.workspace.getConfiguration('scopewalk').get<string>('program');
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? '.';
  const path = written?.replaceAll('${workspaceFolder}', () => root);
  return path ? resolve(root, path) : undefined;
}

/** False for a wrapper script, whose real program is announced later, and for a file that cannot be read. */
function isCompiled(path: string): boolean {
  const start = Buffer.alloc(2);
  try {
    const file = openSync(path, 'r');
    readSync(file, start);
    closeSync(file);
    return start.toString() !== '#!';
  } catch (error) {
    ignore(error);
    return false;
  }
}
