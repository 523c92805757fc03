const assert = require('node:assert/strict');
const { architectureOf } = require('../../../src/arch/choose');
const { GENERAL_SET } = require('../../../src/arch/registers');

/** Every architecture must pass the same checks. */
const MACHINES = { 'x86-64': 62 };

describe('choosing an architecture', () => {
  it('refuses an unknown processor, and names the file', () => {
    assert.throws(() => architectureOf({ machine: 1, path: '/bin/app' }), /\/bin\/app is built for a processor/);
  });

  for (const [name, machine] of Object.entries(MACHINES)) {
    const { registers, calls } = architectureOf({ machine, path: name });

    it(`gives each register of ${name} its own name and number`, () => {
      for (const register of registers.all) {
        assert.equal(registers.numbered(register.number), register);
        assert.equal(registers.named(register.name), register);
        assert.ok(registers.sets.includes(register.set), register.name);
      }
      assert.deepEqual([registers.named('pc').number, registers.named('sp').number], [registers.pc, registers.sp]);
    });

    it(`changes one general register of ${name} and no other`, () => {
      const general = registers.all.filter(({ set }) => set === GENERAL_SET);
      const empty = Buffer.alloc(registers.generalSetSize);
      for (const register of general) {
        const set = registers.replace(empty, register, Buffer.alloc(register.size, 1));
        assert.deepEqual(
          general.filter((other) => registers.read(set, other).some(Boolean)),
          [register],
        );
      }
    });

    it(`passes no argument of ${name} in a register that the callee must keep`, () => {
      assert.deepEqual(
        calls.argumentRegisters.filter((register) => registers.calleeSaved.includes(register)),
        [],
      );
    });
  }
});
