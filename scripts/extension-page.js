// Writes the extension's page for vsce. VS Code loads a page's pictures only from HTTPS or from `data:` URLs, never
// from the extension's own folder, so each picture is put into the text.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const docs = join(__dirname, '../docs');
const page = readFileSync(join(docs, 'extension-page.md'), 'utf8').replace(
  /\]\((images\/[\w-]+\.png)\)/g,
  (_, path) => `](data:image/png;base64,${readFileSync(join(docs, path), 'base64')})`,
);
writeFileSync(join(__dirname, '../dist/extension-page.md'), page);
