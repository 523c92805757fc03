const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const ts = require('typescript');

const ROOT = join(__dirname, '../..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** What a file of re-exports passes on, through `export *` too, and whether `@internal` marks each name. */
function exportsOf(path) {
  const { statements } = ts.createSourceFile(path, read(path), ts.ScriptTarget.Latest, true);
  return statements
    .filter((statement) => !ts.isImportDeclaration(statement))
    .flatMap((statement) => {
      assert.ok(ts.isExportDeclaration(statement), `${path} may only re-export: ${statement.getText()}`);
      const { exportClause, moduleSpecifier } = statement;
      if (!exportClause) return exportsOf(join(dirname(path), `${moduleSpecifier.text}.ts`));
      const isInternal = ts.getJSDocTags(statement).some(({ tagName }) => tagName.text === 'internal');
      return exportClause.elements.map(({ name }) => ({ name: name.text, isInternal }));
    });
}

/** The names that start a code span or are in bold, as in `scopesOf(frame)` and **Symtab**. */
function namesIn(markdown) {
  const spans = markdown.replace(/```.*?```/gs, '').match(/`[^`]+`|\*\*\w+\*\*/g);
  return new Set(spans.map((span) => /^[`*]+(\w*)/.exec(span)[1]));
}

describe("the library's exports", () => {
  const exported = exportsOf('src/index.ts');

  it('are each described in docs/library.md, or marked @internal', () => {
    const described = namesIn(read('docs/library.md'));
    const missing = exported.filter(({ name, isInternal }) => !isInternal && !described.has(name));
    assert.deepEqual(
      missing.map(({ name }) => name),
      [],
    );
  });

  it('include all that api.txt records, with none of those marked @internal', () => {
    const recorded = read('test/shipping/api.txt').match(/(?<=^export )\w+$/gm);
    const isPublic = (wanted) => exported.some(({ name, isInternal }) => name === wanted && !isInternal);
    assert.deepEqual(
      recorded.filter((name) => !isPublic(name)),
      [],
    );
  });
});
