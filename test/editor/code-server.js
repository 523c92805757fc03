// A real VS Code, served by code-server and shown in headless Chromium, with the packaged extension installed.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdirSync, writeFileSync } = require('node:fs');
const { homedir } = require('node:os');
const { join, resolve } = require('node:path');
const { chromium } = require('playwright-core');
const { fixture, scratchFolder } = require('../support/fixtures');

const ROOT = resolve(__dirname, '../..');
const INSTALLED = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'scopewalk', 'code-server');
const BROWSER = process.env.CHROMIUM ?? '/usr/bin/chromium';
const OFFLINE = ['--disable-telemetry', '--disable-update-check'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--no-first-run'];

/** The tests see what a new user sees, so no setting here may change the layout or the behaviour of debugging. */
const SETTINGS = {
  // This stands for the user's click on "Trust".
  'security.workspace.trust.enabled': false,
  // The terminal's text can be read only if it is drawn as HTML.
  'terminal.integrated.gpuAcceleration': 'off',
  // These keep VS Code off the network, and away from the ports of other programs.
  'telemetry.telemetryLevel': 'off',
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
};
const LAPTOP = { width: 1440, height: 900 };

class CodeServer {
  /** The window that was opened last. */
  page;

  async start() {
    execFileSync('bash', [join(__dirname, 'install-code-server.sh'), INSTALLED], { stdio: ['ignore', 2, 2] });
    this.home = scratchFolder('vscode');
    this.vsix = join(this.home, 'scopewalk.vsix');
    execFileSync('npm', ['run', 'package', '--', '--out', this.vsix], { cwd: ROOT, stdio: 'pipe' });

    const command = join(INSTALLED, 'node_modules/.bin/code-server');
    const folders = ['--user-data-dir', join(this.home, 'data'), '--extensions-dir', join(this.home, 'extensions')];
    const own = { XDG_CACHE_HOME: this.home, XDG_CONFIG_HOME: this.home, XDG_DATA_HOME: this.home };
    const env = { ...process.env, ...own, EXTENSIONS_GALLERY: '{}', DEBUGINFOD_URLS: '' };
    this.configure({});
    const installs = [this.vsix, this.#otherDebugger()].flatMap((vsix) => ['--install-extension', vsix]);
    execFileSync(command, [...folders, ...OFFLINE, ...installs], { env, stdio: 'pipe' });
    const flags = ['--bind-addr', '127.0.0.1:0', '--auth', 'none', ...OFFLINE];
    // In a group of its own, so that its extension hosts can be ended with it.
    this.server = spawn(command, [...folders, ...flags], { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
    process.once('exit', () => this.#kill()).once('SIGINT', () => process.exit(130));
    [this.url, this.browser] = await Promise.all([
      this.#address(),
      chromium.launch({ executablePath: BROWSER, args: QUIET }),
    ]);
  }

  /** Closes the last window, and opens one with a fresh profile: VS Code keeps its state in the browser. */
  async open(folder, { settings = {}, deviceScaleFactor = 1 } = {}) {
    await this.page?.context().close();
    this.configure(settings);
    const context = await this.browser.newContext({ viewport: LAPTOP, deviceScaleFactor });
    await context.route(
      (url) => url.hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    context.setDefaultTimeout(60_000);
    this.page = await context.newPage();
    await this.page.goto(`${this.url}?folder=${encodeURIComponent(folder)}`);
    await this.page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    return this.page;
  }

  configure(settings) {
    mkdirSync(join(this.home, 'data/User'), { recursive: true });
    writeFileSync(join(this.home, 'data/User/settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));
  }

  async stop() {
    await this.browser?.close();
    const ended = this.server?.exitCode === null && once(this.server, 'exit');
    this.#kill();
    await ended;
  }

  /** Packages a stand-in for another debugger's extension, which owns the debug type `lldb`. */
  #otherDebugger() {
    const vsix = join(this.home, 'other-debugger.vsix');
    const flags = ['--no-dependencies', '--allow-missing-repository', '--skip-license', '--out', vsix];
    execFileSync(join(ROOT, 'node_modules/.bin/vsce'), ['package', ...flags], {
      stdio: 'pipe',
      cwd: fixture('editor/other-debugger'),
    });
    return vsix;
  }

  #kill() {
    if (this.server?.exitCode === null && this.server.signalCode === null) process.kill(-this.server.pid, 'SIGKILL');
  }

  #address() {
    return new Promise((resolve, reject) => {
      let printed = '';
      this.server.once('exit', () => reject(new Error(`code-server did not start: ${printed}`)));
      this.server.stdout.on('data', (chunk) => {
        const url = /listening on (http:\S+)\s/.exec((printed += chunk))?.[1];
        if (url) resolve(url);
      });
    });
  }
}

exports.codeServer = new CodeServer();
