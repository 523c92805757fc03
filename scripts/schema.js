// `npm run schema` writes the launch schema in package.json, and the configuration's types, from the table of keys.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const prettier = require('prettier');
require('../test/unit/load-typescript');
const { CONFIG_KEYS, keysOf } = require('../src/control/start/config-keys');
const { foreignKeysOf } = require('../adapter/dap/launch/dialects/foreign-keys');

const MANIFEST = join(__dirname, '../package.json');
const TYPES = join(__dirname, '../src/control/start/config-types.ts');

function schemaOf(request) {
  const own = Object.entries(keysOf(request)).map(([name, { shape, description, suggested }]) => [
    name,
    { type: shape.schema.type, description, ...shape.schema, default: suggested },
  ]);
  // Other debuggers' keys are listed so that the editor does not underline them.
  const foreign = foreignKeysOf(request, keysOf(request)).map(([name, description]) => [
    name,
    { description, doNotSuggest: true },
  ]);
  return { properties: Object.fromEntries([...own, ...foreign]) };
}

function manifestText() {
  const manifest = JSON.parse(readFileSync(MANIFEST, 'utf8'));
  const [debuggerEntry] = manifest.contributes.debuggers;
  debuggerEntry.configurationAttributes = { launch: schemaOf('launch'), attach: schemaOf('attach') };
  return `${JSON.stringify(manifest, undefined, 2)}\n`;
}

function member([name, { shape, description, isRequired }]) {
  const lines = description.match(/\S.{0,110}(?= |$)/g);
  const comment = lines.length === 1 ? `/** ${description} */` : ['/**', ...lines.map((line) => ` * ${line}`), ' */'];
  return [comment, `readonly ${name}${isRequired ? '' : '?'}: ${shape.type};`].flat().join('\n');
}

async function typesText() {
  const members = (keys, isAdapters = false) =>
    Object.entries(keys)
      .filter(([, key]) => Boolean(key.isAdapters) === isAdapters)
      .map(member)
      .join('\n');
  const { common, launch, attach } = CONFIG_KEYS;
  const source = `// Written by \`npm run schema\` from config-keys.ts. Edit that file, not this one.
    import type { PipeTransport } from '../../target/ptrace';
    import type { SignalAction } from '../signals';

    /** The keys that \`launch\` and \`attach\` both take. */
    export interface CommonConfig {\n${members(common)} }

    /** What \`launch\` takes: the program to start, and how. */
    export interface LaunchConfig extends CommonConfig {\n${members(launch)} }

    /** What \`attach\` takes. It always resolves with the program stopped, whatever \`stopOnEntry\` says. */
    export interface AttachConfig extends CommonConfig {\n${members(attach)} }

    /** @internal The keys that only the debug adapter reads. */
    export interface AdapterConfig {\n${members({ ...common, ...launch, ...attach }, true)} }`;
  return prettier.format(source, { ...(await prettier.resolveConfig(TYPES)), filepath: TYPES });
}

/** Each file that comes from the table, with the text that it should have. */
async function generatedFiles() {
  return new Map([
    [MANIFEST, manifestText()],
    [TYPES, await typesText()],
  ]);
}

if (require.main === module)
  void generatedFiles().then((files) => files.forEach((text, path) => writeFileSync(path, text)));

module.exports = { generatedFiles };
