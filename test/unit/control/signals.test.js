const assert = require('node:assert/strict');
const { SIGCHLD, SIGFPE, SIGPIPE, SIGSEGV, SIGUSR1 } = require('node:os').constants.signals;
const { describeSignal, SignalPolicy } = require('../../../src/control/signals');

describe('the signal policy', () => {
  it('passes routine and real-time signals, and stops at the others', () => {
    const policy = new SignalPolicy();
    assert.deepEqual(
      [SIGCHLD, 32, 64, SIGSEGV, SIGPIPE].map((signal) => policy.actionFor(signal)),
      ['pass', 'pass', 'pass', 'stop', 'stop'],
    );
  });

  it('takes a name in either case and with or without SIG, and a real-time signal by its number', () => {
    const policy = new SignalPolicy({ pipe: 'ignore', SIGUSR1: 'ignore', sig34: 'ignore', Chld: 'stop' });
    assert.deepEqual(policy.having('ignore'), [SIGUSR1, SIGPIPE, 34]);
    assert.equal(policy.actionFor(SIGCHLD), 'stop');
  });

  it('refuses a name that is no signal', () => {
    assert.throws(() => new SignalPolicy({ SIG65: 'pass' }), /"signals" names SIG65, which is not a signal/);
  });
});

// The codes are those of <asm-generic/siginfo.h>.
describe("a signal's description", () => {
  for (const [signal, code, description, address] of [
    [SIGSEGV, 1, 'SIGSEGV: no memory is mapped at 0x10', 0x10n],
    [SIGSEGV, 2, 'SIGSEGV: this kind of access is not permitted at 0x10', 0x10n],
    [SIGFPE, 1, 'SIGFPE: an integer division by zero at 0x10', 0x10n],
    [SIGSEGV, 0x80, 'SIGSEGV: a general protection fault, such as the use of an impossible address'],
    [SIGSEGV, 0, 'SIGSEGV: sent by a process'],
    [SIGUSR1, -6, 'SIGUSR1: sent by a process'],
  ]) {
    it(`with code ${code} is "${description}"`, () => {
      const info = describeSignal(signal, code, 0x10n);
      assert.deepEqual([info.description, info.address], [description, address]);
    });
  }
});
