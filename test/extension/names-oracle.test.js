// Name resolution in source text, against what Clang's own parser says that each name refers to.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { SourceFile, symtabsOfFile } = require('scopewalk');
const { helperSources } = require('../../scripts/helper-sources');
const { compile, fixture } = require('../support/fixtures');
const { openProgram } = require('../support/sessions');
const { needs } = require('../support/tools');

/** The byte offset of each use of a variable in the file itself, with that of its declaration if that is there too. */
function usesIn(path, flags) {
  const args = [...flags, '-fsyntax-only', '-Xclang', '-ast-dump=json', path];
  const [declarations, uses] = [new Map(), new Map()];
  const offsetOf = (place) => {
    const { offset, includedFrom } = place?.spellingLoc
      ? place.expansionLoc.isMacroArgExpansion
        ? place.spellingLoc
        : {}
      : (place ?? {});
    return includedFrom ? undefined : offset;
  };
  const visit = ({ id, kind, loc, range, referencedDecl, inner = [] }) => {
    if (/^(Var|ParmVar|Binding)Decl$/.test(kind)) declarations.set(id, offsetOf(loc));
    if (kind === 'DeclRefExpr' && declarations.has(referencedDecl.id))
      uses.set(offsetOf(range.end), declarations.get(referencedDecl.id));
    inner.forEach(visit);
  };
  visit(JSON.parse(execFileSync('clang-22', args, { maxBuffer: 1 << 29, encoding: 'utf8' })));
  uses.delete(undefined);
  return uses;
}

/** Counts the uses that are resolved as Clang does and those left open, and lists those that are resolved otherwise. */
function compare(program, path, flags, tally) {
  const bytes = readFileSync(path);
  const symtabs = symtabsOfFile(program, path);
  const source = new SourceFile(bytes.toString(), symtabs[0]);
  for (const symtab of symtabs) source.add(symtab);
  const tokenAt = (offset) => {
    const lines = bytes.toString('utf8', 0, offset).split('\n');
    return source.nameAt(lines.length, lines.at(-1).length);
  };
  for (const [use, declaration] of usesIn(path, flags)) {
    const [name, declared] = [tokenAt(use), declaration && tokenAt(declaration)];
    const meaning = name && source.meaningOf(name);
    const line = meaning?.declaration?.token?.line ?? meaning?.declaration?.variable.line ?? meaning?.symbol?.line;
    const isRight = declared ? line === declared.line : meaning?.kind !== 'local' || !meaning.declaration.token;
    // GCC describes what a lambda captures as variables of the lambda's own.
    const isCapture =
      meaning?.declaration?.variable.owner.symbol.identifier === 'operator()' && !meaning.declaration.token;
    if (!meaning) tally.open++;
    else if (isRight || isCapture) tally.right++;
    else tally.wrong.push(`${path}:${name.line} ${name.text}`);
  }
}

describe('names in the editor, against Clang', () => {
  const programs = {
    'the ptrace helper': [helperSources(), ['-D_GNU_SOURCE']],
    'a C++ program': [[fixture('editor/names.cpp')], ['-std=c++20']],
  };
  for (const [title, [paths, flags]] of Object.entries(programs)) {
    for (const level of ['-O0', '-O2']) {
      it(`never resolves a name wrongly in ${title} (${level})`, async function () {
        needs(this, 'clang-22');
        const program = await openProgram(compile(paths, { flags: [...flags, level] }));
        const tally = { right: 0, open: 0, wrong: [] };
        for (const path of paths) compare(program, path, flags, tally);

        assert.deepEqual(tally.wrong, []);
        assert.ok(level === '-O2' ? tally.right > 0 : tally.right > 20 * tally.open, JSON.stringify(tally));
      });
    }
  }
});
