// The grammars, tried on what the product really prints.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { resolve } = require('node:path');
const oniguruma = require('vscode-oniguruma');
const { Registry } = require('vscode-textmate');
const { contributes } = require('../../package.json');
const { clientAt, COMMAND } = require('../support/client');
const { compile } = require('../support/fixtures');

/** For each line, its pieces that have a scope of their own, as `scope text`. */
async function colour(language, text) {
  const { scopeName, path } = contributes.grammars.find((grammar) => grammar.language === language);
  await oniguruma.loadWASM(readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')));
  const registry = new Registry({
    onigLib: oniguruma,
    loadGrammar: async () => require(resolve(__dirname, '../..', path)),
  });
  const grammar = await registry.loadGrammar(scopeName);
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) =>
      grammar
        .tokenizeLine(line, null)
        .tokens.filter(({ scopes }) => scopes.length > 1 && !scopes.at(-1).startsWith('punctuation'))
        .map(
          ({ scopes, startIndex, endIndex }) =>
            `${scopes.at(-1).replace('.scopewalk', '')} ${line.slice(startIndex, endIndex)}`,
        )
        .join(' | '),
    );
}

function expectLines(lines, patterns) {
  assert.deepEqual(
    lines.filter((line) => !line),
    [],
    'Every line is recognised.',
  );
  for (const pattern of patterns)
    assert.ok(
      lines.some((line) => pattern.test(line)),
      `No line is ${pattern}.`,
    );
}

const dump = (...args) => execFileSync(process.execPath, [COMMAND, 'blocks', ...args], { encoding: 'utf8' });

describe('grammars', () => {
  it('colours a block dump', async () => {
    const cpp = compile('editor/names.cpp', { flags: ['-std=c++20'] });
    const text = dump(cpp, '--all') + dump(compile('editor/optimized.c', { flags: ['-O2'] }), 'square');
    expectLines(await colour('scopewalk-blocks', text), [
      /^keyword.control module \| entity.name.namespace names \| comment.line \//,
      /^keyword.control static block \| comment.line.ranges \[0x/,
      /^keyword.control function \| entity.name.function Box::grow\(int\) \| string.unquoted.file names.cpp \| constant.numeric.line \d+-\d+ \| comment/,
      /^keyword.control block \| constant.numeric.line \d+-\d+ \|/,
      /^storage.type variable \| variable.other limits::size \| entity.name.type int \| storage.modifier.address-class static \| constant.numeric.line \d+$/,
      /^storage.type type \| entity.name.type std::pair<int, int> \| storage.modifier.address-class typedef/,
      /^keyword.control inlined \| entity.name.function square( \| string.unquoted.file optimized.c \| constant.numeric.line [\d-]+){2} .* markup.bold.current ◀ here$/,
    ]);
  });

  it('colours disassembly', async () => {
    const client = await clientAt('shadow.c', 'call');
    const frameId = client.frame.id;
    const { id } = (await client.request('scopewalk/currentBlocks', { frameId })).nodes.at(-1);
    const { text } = await client.request('scopewalk/listing', { id, frameId });
    expectLines(await colour('scopewalk-disassembly', text), [
      /^comment.line.semicolon ; shadow.c:\d+ {2}int result = nest\(6\);/,
      /^markup.bold.current => \| constant.other.address 0x\w+ \| keyword.control.mnemonic mov \| variable.other.register edi \| constant.numeric 6$/,
      /keyword.control.mnemonic call \| constant.numeric 0x\w+ \| entity.name.function <nest>$/,
      /keyword.control.mnemonic ret$/,
    ]);
  });
});
