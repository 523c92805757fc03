// Activates the extension in a mock editor that accepts any call, asks it for a configuration, and prints its refusal.
const { readFileSync } = require('node:fs');
const Module = require('node:module');
const { join } = require('node:path');

const [, , main] = process.argv;
const providers = [];
const KNOWN = {
  registerDebugConfigurationProvider: (_type, provider) => providers.push(provider),
  // No setting has a value.
  get: (_key, fallback) => fallback,
  then: undefined,
  [Symbol.iterator]: () => [].values(),
  [Symbol.toPrimitive]: () => '',
};

function Accepting() {}
const anything = new Proxy(Accepting, {
  get: (_, key) => (key === 'prototype' ? Accepting.prototype : Object.hasOwn(KNOWN, key) ? KNOWN[key] : anything),
  set: () => true,
  apply: () => anything,
  construct: (_, __, { prototype }) => (prototype === Accepting.prototype ? anything : Object.create(prototype)),
});

// The bundle copies the module's own properties, so each name that it uses has to be one.
const used = readFileSync(join(main, '../extension.js'), 'utf8').matchAll(/\b(?:vscode\w*|code)\.(\w+)/g);
const vscode = Object.fromEntries([...used].map(([, name]) => [name, anything]));
const load = Module._load;
Module._load = (name, ...rest) => (name === 'vscode' ? vscode : load(name, ...rest));

require(main).activate(anything);
providers[0]
  .resolveDebugConfigurationWithSubstitutedVariables(undefined, { request: 'launch', program: 'a.out' })
  .catch(({ message }) => console.log(message))
  .finally(() => process.exit());
