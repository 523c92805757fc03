const assert = require('node:assert/strict');
const { clientAt } = require('../support/client');
const { at } = require('../support/fixtures');
const { stoppedAt, textOf } = require('../support/sessions');
const { expectTexts } = require('./support');

const SOURCE = 'values/number-formats.c';
const build = (version = 5) => ({ flags: ['-w', '-mlong-double-128', `-gdwarf-${version}`] });

describe('numbers in other formats', () => {
  for (const version of [4, 5]) {
    it(`reads big-endian members from DWARF ${version}`, async () => {
      await expectTexts(await stoppedAt(SOURCE, 'ready', build(version)), {
        packet: /^\{port = 8080, length = 1000, gain = 1.5, hops = \{1, 2\}, version = 4, flags = 9, offset = -70000, /,
        'packet.rest': '1234',
        'packet.kind': 'PONG',
        'packet.phase': '1 + 2i',
        'packet.port + packet.gain': '8081.5',
        '(int)packet.length': '1000',
        'native = packet.length': '1000',
        'snprintf(line, 8, "%g", packet.delay), line': '"0.75"',
      });
    });
  }

  it('computes with complex integers, decimals and a quadruple long double', async () => {
    await expectTexts(await stoppedAt(SOURCE, 'ready', build()), {
      cell: '3 + 4i',
      sample: '-1 + 2i',
      'cell * cell - 1': '-8 + 24i',
      'turned(cell)': '-4 + 3i',
      tip: '1.25',
      widest: '9999999',
      tiny: '1e-101',
      endless: 'inf',
      price: '19.99',
      even: '1.50',
      nines: '9999999999999999',
      debt: '-1000000.01',
      huge: '1.5e+6000',
      'price > 10': '1',
      'price == 19.99DD': '1',
      '(double)price': '19.99',
      'price + tip': '21.24',
      'tip / 3': '0.4166667',
      'nines + 1': '1.000000000000000e+16',
      'taxed(price)': '23.988',
      rate: '2.5',
      third: /^0\.3{34}$/,
      'halved(rate)': '1.25',
      '*(long double *)&rate': '2.5',
      'rate + 1.0L': '3.5',
    });
  });

  it('writes what the program then reads', async () => {
    const client = await clientAt(SOURCE, 'ready', build());
    const members = ['length = 7', 'flags = 3', 'offset = -5000', 'kind = PING', 'gain = 0.25'];
    const others = ['price = 0.1', 'widest = 8388609', 'debt = 1.DL / 3', 'rate = 4'];
    for (const line of [...members.map((member) => `packet.${member}`), ...others]) await client.evaluate(line);
    await client.finish();
    assert.equal(client.output(), '7 3 -5000 1234 1 0.25 1 1 1 1\n');
  });

  it('watches a big-endian bit field, and not its neighbour in the same byte', async () => {
    const session = await stoppedAt(SOURCE, 'ready', build());
    session.setDataBreakpoint('packet.offset');
    await session.resume();
    await expectTexts(session, { 'packet.rest': '1', 'packet.offset': '9' });
  });

  for (const condition of ['packet.hops[0] == 31', 'packet.version == 15 && round > 20', 'even > 30.5']) {
    it(`stops where ${condition}`, async () => {
      const session = await stoppedAt(SOURCE, 'ready', build());
      session.setBreakpoint(at(SOURCE, 'loop'), { condition });
      await session.resume();
      assert.equal(await textOf(session, 'round'), '31');
    });
  }
});
