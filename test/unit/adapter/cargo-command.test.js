const assert = require('node:assert/strict');
const { argumentsToBuild, argumentsToRun, parseCargoCommand } = require('../../../adapter/dap/launch/cargo-command');

const artifact = (kind, test = false) => ({ package_id: 'ID', target: { name: 'a', kind: [kind] }, profile: { test } });

describe('a Cargo command', () => {
  for (const [line, built, build, run, passedOn] of [
    ['+beta r -p x one -- two', artifact('bin'), '+beta build -p x', '+beta run -p x --bin=a', ['one', '--', 'two']],
    ['t --lib --no-run name', artifact('lib', true), 'test --lib --no-run', 'test --lib', ['name']],
    ['--locked b --examples', artifact('example'), '--locked build --examples', '--locked run --example=a', []],
    ['build --workspace -r', artifact('bin'), 'build --workspace -r', 'run -r --package ID --bin=a', []],
    ['build --tests --keep-going', artifact('lib', true), 'build --tests --keep-going', 'test --tests', []],
    ['test --no-fail-fast', artifact('lib', true), 'test --no-fail-fast --no-run', 'test', []],
    ['xtask dist', artifact('bin'), 'xtask dist', undefined, []],
  ]) {
    it(`is split into building and running: ${line}`, () => {
      const command = parseCargoCommand(line.split(' '));
      assert.equal(argumentsToBuild(command).join(' '), `${build} --message-format=json-render-diagnostics`);
      assert.equal(argumentsToRun(command, built)?.join(' '), run);
      assert.deepEqual(command.passedOn, passedOn);
    });
  }
});
