// `scopewalk lsp`: what the compiler made of the source. It is a bundle of its own, which the debug adapter never loads.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  type CancellationToken,
  type ClientCapabilities,
  CodeLensRefreshRequest,
  createConnection,
  type InitializeParams,
  type InitializeResult,
  LSPErrorCodes,
  ResponseError,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { version } from '../../package.json';
import {
  DebuggerError,
  ignore,
  InvalidObjectError,
  type Program,
  type SourceFile,
  type SourceFunction,
} from '../../src/index';
import { paced } from '../explorer/pace';
import { treeRequests } from '../explorer/requests';
import type { ServerOptions } from '../protocol';
import { readDocument, type Reading } from './documents';
import { asDiagnostic, asInlayHint, type Hint, hintsOf } from './hints';
import { hoverAt } from './hover';
import { lensesOf, staleLens } from './lenses';
import { WatchedProgram } from './watched-program';

export function serveLsp(options: ServerOptions): void {
  new Server(options).listen();
}

class Server {
  private readonly connection = createConnection(process.stdin, process.stdout);
  private readonly documents = new TextDocuments(TextDocument);
  private capabilities: ClientCapabilities = {};
  private root = '.';
  private watched?: WatchedProgram;
  private lastProblem?: string;

  constructor(private options: ServerOptions) {}

  listen(): void {
    const { connection, documents } = this;
    connection.onInitialize((params) => this.initialize(params));
    connection.onDidChangeConfiguration(({ settings }) => {
      this.configure((settings as { scopewalk?: ServerOptions } | null)?.scopewalk);
      this.refresh();
    });

    connection.onHover(({ textDocument, position }, token) =>
      this.about(textDocument.uri, token, (reading) =>
        reading.state === 'current' ? hoverAt(reading.source, position) : undefined,
      ),
    );
    connection.onCodeLens(({ textDocument: { uri } }, token) => {
      if (this.options.codeLens === false) return [];
      return this.about(uri, token, (reading, cancelled) =>
        reading.state === 'stale'
          ? [staleLens(this.watched?.path ?? '')]
          : overFunctions(reading, cancelled, (source, owner) =>
              lensesOf(source, owner, uri, this.options.hasCommands === true),
            ),
      );
    });
    connection.languages.inlayHint.on(async ({ textDocument, range }, token) => {
      const hints = await this.hints(textDocument.uri, token);
      const isShown = ({ range: { end } }: Hint): boolean => range.start.line <= end.line && end.line <= range.end.line;
      return hints.filter(isShown).map(asInlayHint);
    });
    for (const [name, handler] of Object.entries(treeRequests)) {
      connection.onRequest(name, (args: object | undefined, token: CancellationToken) =>
        answer(token, async (cancelled) =>
          handler((args ?? {}) as never, { program: await this.program(), frame: () => undefined }, cancelled),
        ),
      );
    }

    documents.onDidChangeContent(({ document }) => this.publishHints(document.uri));
    documents.onDidClose(({ document }) => this.publishHints(document.uri));
    documents.listen(connection);
    connection.listen();
  }

  private initialize({
    capabilities,
    workspaceFolders,
    rootUri,
    initializationOptions,
  }: InitializeParams): InitializeResult {
    const root = workspaceFolders?.[0]?.uri ?? rootUri;
    if (root?.startsWith('file:')) this.root = fileURLToPath(root);
    this.capabilities = capabilities;
    this.configure(initializationOptions as ServerOptions | undefined);
    return {
      serverInfo: { name: 'scopewalk', version },
      capabilities: {
        textDocumentSync: TextDocumentSyncKind.Incremental,
        hoverProvider: true,
        codeLensProvider: { resolveProvider: false },
        inlayHintProvider: true,
      },
    };
  }

  private configure(changes: ServerOptions | undefined): void {
    const before = this.options;
    const { program, sourceMap } = (this.options = { ...before, ...changes });
    const path = typeof program === 'string' && program ? resolve(this.root, program) : undefined;
    if (path === this.watched?.path && JSON.stringify(sourceMap) === JSON.stringify(before.sourceMap)) return;
    this.watched?.close();
    const options = {
      sourceMap: sourceMap ?? undefined,
      onWarning: (message: string) => this.connection.console.warn(message),
    };
    this.watched = path === undefined ? undefined : new WatchedProgram(path, options, () => this.refresh());
  }

  /** Asks the client to fetch its lenses and hints again. If it refuses, it only shows the old ones for longer. */
  private refresh(): void {
    const { connection, capabilities } = this;
    Promise.all([
      connection.sendNotification('scopewalk/programChanged'),
      capabilities.workspace?.codeLens?.refreshSupport && connection.sendRequest(CodeLensRefreshRequest.type),
      capabilities.workspace?.inlayHint?.refreshSupport && connection.languages.inlayHint.refresh(),
    ]).catch(ignore);
    for (const uri of this.documents.keys()) this.publishHints(uri);
  }

  private program(): Promise<Program> {
    if (this.watched) return this.watched.current();
    return Promise.reject(
      new DebuggerError('No program is known; name one with --program or with the setting "scopewalk.program".'),
    );
  }

  /** Answers a request about a document. With no program the answer is empty, so that not every hover shows an error. */
  private about<T>(
    uri: string,
    token: CancellationToken | undefined,
    work: (reading: Reading, cancelled: AbortSignal) => T | Promise<T>,
  ): Promise<T> {
    return answer(token, async (cancelled) => {
      const program = await this.program().catch((error: unknown) => this.report(error));
      const document = this.documents.get(uri);
      return work(
        program && document ? await readDocument(document, program, cancelled) : { state: 'foreign' },
        cancelled,
      );
    });
  }

  private report(error: unknown): undefined {
    if (!(error instanceof DebuggerError)) throw error;
    if (error.message !== this.lastProblem) this.connection.console.warn(error.message);
    this.lastProblem = error.message;
    return undefined;
  }

  private async hints(uri: string, token?: CancellationToken): Promise<Hint[]> {
    if (this.options.hints === false) return [];
    return this.about(uri, token, (reading, cancelled) => overFunctions(reading, cancelled, hintsOf));
  }

  /** An editor that has no inlay hints gets them as diagnostics. */
  private publishHints(uri: string): void {
    if (this.capabilities.textDocument?.inlayHint) return;
    const version = this.documents.get(uri)?.version;
    this.hints(uri)
      .then(async (hints) => {
        if (this.documents.get(uri)?.version === version)
          await this.connection.sendDiagnostics({ uri, diagnostics: hints.map(asDiagnostic) });
      })
      .catch((error: unknown) => this.connection.console.warn(String(error)));
  }
}

async function overFunctions<T>(
  reading: Reading,
  cancelled: AbortSignal,
  make: (source: SourceFile, owner: SourceFunction) => T[],
): Promise<T[]> {
  if (reading.state !== 'current') return [];
  const made: T[] = [];
  await paced(reading.source.functions(), cancelled, (owner) => made.push(...make(reading.source, owner)));
  return made;
}

async function answer<T>(
  token: CancellationToken | undefined,
  work: (cancelled: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const listener = token?.onCancellationRequested(() => controller.abort());
  try {
    return await work(controller.signal);
  } catch (error) {
    if (controller.signal.aborted)
      throw new ResponseError(LSPErrorCodes.RequestCancelled, 'The request was cancelled.');
    if (error instanceof InvalidObjectError)
      throw new ResponseError(LSPErrorCodes.ContentModified, 'The program was rebuilt.');
    throw error instanceof DebuggerError ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
  } finally {
    listener?.dispose();
  }
}
