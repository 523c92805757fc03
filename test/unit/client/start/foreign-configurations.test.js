const assert = require('node:assert/strict');
const { copiesFor } = require('../../../../client/start/foreign-configurations');

const converted = (text) =>
  copiesFor(text).reduceRight((all, copy) => all.slice(0, copy.offset) + copy.text + all.slice(copy.offset), text);

describe("copies of other debuggers' configurations", () => {
  it('changes only the type and the name, and only once', () => {
    const theirs = ['cppdbg', 'lldb', 'lldb-dap'].map((type) => ({ type, name: `"${type}" $&`, env: { type } }));
    const others = [{ type: 'node', name: 'server' }, { type: 'lldb' }, 7];
    const text = converted(JSON.stringify({ configurations: [...theirs, ...others] }));
    const pairs = theirs.flatMap((one) => [{ ...one, type: 'scopewalk', name: `${one.name} (Scopewalk)` }, one]);
    assert.deepEqual(JSON.parse(text).configurations, [...pairs, ...others]);
    assert.deepEqual(copiesFor(text), []);
  });

  it('spells out the terminal that the type implied', () => {
    const copyOf = (keys) =>
      JSON.parse(converted(JSON.stringify({ configurations: [{ name: 'a', request: 'launch', ...keys }] })))
        .configurations[0];
    assert.equal(copyOf({ type: 'lldb' }).terminal, 'integrated');
    assert.equal(copyOf({ type: 'lldb', terminal: 'console' }).terminal, 'console');
    assert.equal(copyOf({ type: 'cppdbg' }).externalConsole, false);
    assert.deepEqual(Object.keys(copyOf({ type: 'lldb-dap' })), ['name', 'request', 'type']);
  });

  it('keeps comments, trailing commas, tabs and line endings', () => {
    const entry = (name, type) => `\t{ // why\r\n\t\t"name": "${name}", /* how */ "type": "${type}",\r\n\t},\r\n`;
    const file = (entries) => `// top\r\n{ "configurations": [\r\n${entries}] }`;
    assert.equal(converted(file(entry('a', 'lldb'))), file(entry('a (Scopewalk)', 'scopewalk') + entry('a', 'lldb')));
  });

  it('leaves a damaged file alone', () => {
    for (const text of ['', '[]', '{ "configurations": {} }', '{ "configurations": [{ "type": "lldb", "name": "a" }'])
      assert.deepEqual(copiesFor(text), []);
  });
});
