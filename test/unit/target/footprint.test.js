// Recording what some work reads, and telling later whether it has changed.
const assert = require('node:assert/strict');
const { isUnchanged, Recorder } = require('../../../src/target/footprint');

function setUp() {
  const bytes = Buffer.alloc(1 << 16, 1);
  const readMemory = (address, length) => bytes.subarray(Number(address), Number(address) + length);
  const target = { generation: 0, readMemory, readRegister: () => Buffer.alloc(8), readThreadLocal: () => ({}) };
  return { bytes, target, recorder: new Recorder(target) };
}

describe('A footprint', () => {
  it('changes with each byte that was read, and with none that is far from those', () => {
    const { bytes, target, recorder } = setUp();
    recorder.readMemory(300n, 2);
    recorder.readMemory(100n, 4);
    recorder.readMemory(101n, 1);
    recorder.readMemory(103n, 2);
    const footprint = recorder.finish();
    const matters = (at) => {
      bytes[at]++;
      const isChanged = !isUnchanged(footprint, target);
      bytes[at]--;
      return isChanged;
    };
    assert.deepEqual([...Array(400).keys()].filter(matters), [100, 101, 102, 103, 104, 300, 301]);
  });

  const OTHER_INPUTS = {
    'a register': (recorder) => recorder.readRegister(1, 0),
    'a thread-local': (recorder) => recorder.readThreadLocal(1),
    'something that is cached by generation': (recorder) => recorder.generation,
    'memory that is not there': (recorder) => recorder.readMemory(0xfffen, 4),
    'a great deal of memory': (recorder) => recorder.readMemory(0n, 1 << 16),
  };
  for (const [what, use] of Object.entries(OTHER_INPUTS)) {
    it(`is not given for work that has used ${what}`, () => {
      const { recorder } = setUp();
      use(recorder);
      recorder.readMemory(0n, 4);
      assert.equal(recorder.finish(), undefined);
    });
  }
});
