const assert = require('node:assert/strict');
const { Breakpoint } = require('../../../../src/control/breakpoints/breakpoint');
const { TrapSites } = require('../../../../src/control/breakpoints/trap-sites');
const { fail } = require('../../../../src/support/errors');

const AT = 0x1000n;
const CONDITION = { code: Buffer.alloc(0), skip: 3, halts: true };

describe('trap sites', () => {
  const breakpoint = (options = {}) => new Breakpoint({}, { address: AT }, options);
  const step = {};
  let calls, process, sites;

  beforeEach(() => {
    calls = [];
    const record = (name) => (_, halts) => calls.push(halts === true ? `${name} halting` : name);
    process = {
      traps: { insert: record('insert'), offer: record('offer'), remove: record('remove') },
      conditions: { set: record('set'), clear: record('clear') },
    };
    sites = new TrapSites(process);
  });

  it("send a plain breakpoint's trap once, as one that halts all threads", () => {
    sites.add(AT, breakpoint());
    assert.deepEqual(calls, ['insert halting']);
  });

  it('share one trap among owners, until the last has gone', () => {
    const owner = breakpoint({ condition: 'n > 1' });
    sites.add(AT, owner);
    sites.offer(AT, step);
    sites.remove(AT, owner);
    assert.deepEqual([calls, sites.ownersAt(AT)], [['insert'], [step]]);
    sites.remove(AT, step);
    assert.deepEqual(calls, ['insert', 'remove']);
  });

  it('halt all threads only while an owner stops at every hit', () => {
    const owner = breakpoint();
    sites.offer(AT, step);
    sites.add(AT, owner);
    sites.remove(AT, owner);
    assert.deepEqual(calls, ['offer', 'offer halting', 'offer']);
  });

  it("have no target-side condition while it would hide another owner's hits", () => {
    sites.add(AT, breakpoint({ hitCondition: '4' }));
    sites.setCondition(AT, CONDITION);
    sites.offer(AT, step);
    sites.setCondition(AT, CONDITION);
    assert.deepEqual(calls, ['insert', 'set', 'clear']);
  });

  it('keep no owner for a trap that could not be inserted', () => {
    process.traps.insert = () => fail('There is no code there.');
    assert.throws(() => sites.add(AT, breakpoint()), /no code/);
    assert.deepEqual(sites.ownersAt(AT), []);
  });
});
