const { splitSuffixes } = require('../../../src/expression/suffixes');
const { expectEach } = require('./support');

const HEX = { notation: 'hex' };

describe('the suffixes of a watch', () => {
  it('are taken off its end, and combine', () => {
    const table = {
      'n,x': { expression: 'n', style: HEX },
      'p, 0x10': { expression: 'p', count: '0x10' },
      'p,[size - 1]': { expression: 'p', count: 'size - 1' },
      'p,4x': { expression: 'p', count: '4', style: HEX },
      'p,x[4]': { expression: 'p', count: '4', style: HEX },
      'p,4,x': { expression: 'p', count: '4', style: HEX },
      'p,sub': { expression: 'p', style: { notation: 'text', characterSize: 2, isBare: true } },
      'v,!': { expression: 'v', isRaw: true },
      'p,nd': { expression: 'p', isExact: true },
      'v,view(simple)': { expression: 'v', style: { view: 'simple' } },
      'a, next,x': { expression: 'a, next', style: HEX },
    };
    expectEach(table, (line) => splitSuffixes(line));
  });

  it('leave the comma operator alone', () => {
    const lines = ['(a, x)', 'f(a, 3)', '"a,x"', "c == ','", 'a, dx', 'a, en', 'a,'];
    expectEach(Object.fromEntries(lines.map((line) => [line, { expression: line }])), (line) => splitSuffixes(line));
  });

  it('include those of Visual Studio that mean nothing here, in natvis', () => {
    const table = {
      'a,en': { expression: 'a' },
      'a,hr': { expression: 'a' },
      'a,nvox': { expression: 'a', style: HEX },
    };
    expectEach(table, (line) => splitSuffixes(line, 'natvis'));
  });
});
