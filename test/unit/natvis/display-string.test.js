const assert = require('node:assert/strict');
const { piecesOf } = require('../../../src/natvis/display-string');
const { ElementProblem } = require('../../../src/natvis/xml');
const { corrupt } = require('../../../src/values/display/view');
const { evaluate, expectEach } = require('../expression/support');

const elementOf = (text) => ({ name: 'DisplayString', attributes: {}, children: [], line: 7, text });

/** Shows each expression as its own source, in angle brackets. */
const lineOf = (text) => piecesOf({ shown: (_, source) => `<${source}>` }, elementOf(text)).join('');

describe('a natvis display string', () => {
  it('has expressions in braces, and doubles a brace that is meant as such', () => {
    const table = {
      '{used} of {room,x}': '<used> of <room,x>',
      '{{ size={size} }}': '{ size=<size> }',
      '{{{x}}}': '{<x>}',
      'a } b': 'a } b',
      '{open ? "{" : "}"}': '<open ? "{" : "}">',
      "{c == '}'}": "<c == '}'>",
      'size={size': 'error: A { is not closed. For a brace itself, write {{.',
    };
    expectEach(table, lineOf);
  });

  it('drops the line breaks that only lay out the file', () => {
    expectEach({ '\n    {a},\n    {b}\n  ': '<a>, <b>', ' {a}  {b} ': ' <a>  <b> ' }, lineOf);
  });

  it("survives a value that cannot be read, but not a mistake of the entry's", () => {
    const element = elementOf('{bad} and {1 + 1}');
    const scopeThat = (fail) => ({
      setting: { object: evaluate('0') },
      shown: (_, source) => (source === 'bad' ? fail() : evaluate(source)),
    });
    const [bad, ...rest] = piecesOf(
      scopeThat(() => corrupt('its size is -1')),
      element,
    );
    assert.match(bad.error, /its size is -1/);
    assert.equal(rest.join(''), ' and 2');
    const mistaken = scopeThat(() => {
      throw new ElementProblem(element, 'There is no such member.');
    });
    assert.throws(() => piecesOf(mistaken, element), /no such member/);
  });
});
