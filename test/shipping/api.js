// What users' scripts, command lines and launch files rely on, as text.
const { execFileSync } = require('node:child_process');
const { join, resolve } = require('node:path');
const ts = require('typescript');
const manifest = require('../../package.json');

const ROOT = resolve(__dirname, '../..');
const RECORD = join(__dirname, 'api.txt');

/** The declarations of all that the library exports, and of all that those mention, by name. */
function library() {
  const entry = join(ROOT, manifest.types);
  const program = ts.createProgram([entry], { module: ts.ModuleKind.Preserve, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const reached = new Set();
  const isPrivate = (node) => node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.PrivateKeyword);
  const visit = (node) => {
    if (ts.isIdentifier(node)) reach(checker.getSymbolAtLocation(node));
    if (!isPrivate(node)) ts.forEachChild(node, visit);
  };
  const reach = (symbol) => {
    const original = symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of original?.declarations ?? []) {
      const isTopLevel =
        ts.isVariableDeclaration(declaration) ||
        (declaration.parent && (ts.isSourceFile(declaration.parent) || ts.isModuleBlock(declaration.parent)));
      if (isTopLevel && reached.size < reached.add(declaration).size) visit(declaration);
    }
  };
  exported.forEach(reach);
  const textOf = (declaration) =>
    printer
      .printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile())
      .replace(/^(export |declare )+/, '')
      .replace(/^ +private .*\n/gm, '')
      .replace(/import\(".*?"\)\./g, '');
  const byName = (a, b) => (a.name.text === b.name.text ? 0 : a.name.text < b.name.text ? -1 : 1);
  return [...exported.map(({ name }) => `export ${name}`).sort(), ...[...reached].sort(byName).map(textOf)];
}

/** Each command's usage and flags, without the words that explain them. */
function commandLine(words = []) {
  const help = execFileSync(process.execPath, [join(ROOT, manifest.bin.scopewalk), ...words, '--help']).toString();
  const flags = [...help.matchAll(/^ {2}(-.*?) {2}/gm)].map(([, flag]) => `    ${flag}`);
  const commands = help.split('Commands:')[1]?.match(/(?<=^ {2})(?!help)\w+/gm) ?? [];
  return [/Usage: (.*)/.exec(help)[1], ...flags, ...commands.flatMap((command) => commandLine([command]))];
}

function schemaLines(properties) {
  const withoutProse = (key, value) => (/descriptions?$/i.test(key) ? undefined : value);
  return Object.keys(properties)
    .sort()
    .map((key) => `${key} ${JSON.stringify(properties[key], withoutProse)}`);
}

function describeApi() {
  const { commands, configuration, debuggers } = manifest.contributes;
  const sections = {
    Library: library(),
    'Command line': commandLine(),
    'Launch keys': schemaLines(debuggers[0].configurationAttributes.launch.properties),
    'Attach keys': schemaLines(debuggers[0].configurationAttributes.attach.properties),
    Settings: schemaLines(configuration.properties),
    'Editor commands': commands.map(({ command }) => command).sort(),
  };
  return Object.entries(sections)
    .map(([title, lines]) => `# ${title}\n\n${lines.join('\n')}\n`)
    .join('\n');
}

module.exports = { describeApi, RECORD };
