// Collects the licences of the libraries that end up in dist/, since they ship without their own folders.
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|third-?party)/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** `files` are paths from the project's root, of which those in node_modules count. */
function writeNotices(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = ['Scopewalk includes these libraries.', ...[...folders].sort().map(noticeOf)];
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', `${notices.join(`\n\n${'-'.repeat(80)}\n\n`)}\n`);
}

module.exports = { writeNotices };
