// Step plans, carried out by the real Runner on a thread that follows a written path through a few bytes of code.
const assert = require('node:assert/strict');
const { architectureOf } = require('../../../../src/arch/choose');
const { leaveTo } = require('../../../../src/control/stepping/leave');
const { stepInstruction } = require('../../../../src/control/stepping/step-instruction');
const { stepInto, stepOver } = require('../../../../src/control/stepping/step-line');
const { debug, FakeThread } = require('../fake-process');

const EM_X86_64 = 62;
const CALL = 0xe8;
const STACK_TOP = 0x7000n;

/** Label, address, bytes and line. Its source is assembly, so a step needs no functions and no call-frame information. */
const LISTING = [
  ['start', 0x10n, '90', 1],
  ['call', 0x11n, 'e80a000000', 1],
  ['back', 0x16n, '90', 2],
  ['more', 0x17n, '90', 2],
  ['last', 0x18n, '90', 3],
  ['f', 0x20n, '7405', 10],
  ['recurse', 0x22n, 'e8f9ffffff', 11],
  ['return', 0x27n, 'c3', 12],
  ['catch', 0x30n, 'e80b000000', 20],
  ['caught', 0x35n, '90', 21],
  ['__cxa_begin_catch', 0x40n, 'c3'],
].map(([label, pc, bytes, line]) => ({ label, pc, bytes: Buffer.from(bytes, 'hex'), line }));

const labelled = (label) => LISTING.find((row) => row.label === label);

/** Stands in for the full decoder, which only a build has. */
function decode(_, address) {
  const { bytes } = LISTING.find(({ pc }) => pc === address);
  return { flow: bytes[0] === CALL ? 'call' : 'next', next: address + BigInt(bytes.length) };
}

const x86 = architectureOf({ machine: EM_X86_64 });
const architecture = { ...x86, instructions: { ...x86.instructions, decode } };

const code = Buffer.alloc(0x100);
for (const { pc, bytes } of LISTING) bytes.copy(code, Number(pc));

const symtab = { isLibraryCode: false };
const objfile = {
  module: { architecture, elf: { sections: [] }, toFileAddress: Number, addressOf: (name) => labelled(name)?.pc },
  blockAt: () => undefined,
  lineAt: (address) => ({ symtab, line: LISTING.find(({ pc }) => Number(pc) === address).line }),
  elfSymbolAt: () => undefined,
  elfSymbolTables: () => [],
};

/** `path` has a word `label@depth` for each instruction that runs, where the depth counts the calls in progress. */
function threadAlong(path) {
  const returnAddresses = [];
  const frames = path.split(' ').map((name) => {
    const [label, depth] = name.split('@');
    const { pc, bytes } = labelled(label);
    const top = Buffer.alloc(8);
    top.writeBigUInt64LE(returnAddresses[depth - 1] ?? 0n);
    returnAddresses[depth] = pc + BigInt(bytes.length);
    const sp = STACK_TOP - 8n * BigInt(depth);
    const readMemory = (address, length) => (address === sp ? top : code.subarray(Number(address))).subarray(0, length);
    return { name, pc, lookupPc: pc, sp, objfile, architecture, target: { architecture, readMemory } };
  });
  const thread = new FakeThread(1, frames);
  objfile.program = { objfiles: [objfile], host: { target: frames[0].target } };
  thread.host = { program: objfile.program };
  return Object.defineProperty(thread, 'newestFrame', { get: () => ({ state: { physical: thread.physical } }) });
}

const OPTIONS = { justMyCode: true, isRemote: false };
const PLANS = {
  over: (thread) => stepOver(thread, OPTIONS),
  into: (thread) => stepInto(thread, OPTIONS),
  nexti: (thread) => stepInstruction(thread, false),
  stepi: (thread) => stepInstruction(thread, true),
};

const RECURSION = 'start@0 call@0 f@1 recurse@1 f@2 recurse@2 f@3 return@3 return@2 return@1 back@0 more@0 last@0';
const THROW = 'start@0 call@0 f@1 catch@0 __cxa_begin_catch@1 caught@0 last@0';
const INNER_CATCH = 'start@0 call@0 f@1 catch@1 __cxa_begin_catch@2 caught@1 return@1 back@0';

describe('a step plan', () => {
  for (const [title, path, actions, expected] of [
    ['steps over a call, and through a whole line', RECURSION, 'over over', 'back@0 last@0'],
    ['steps into a call', RECURSION, 'into into into', 'f@1 recurse@1 f@2'],
    [
      'steps over a recursive call, to its own frame',
      RECURSION,
      'into over over over',
      'f@1 recurse@1 return@1 back@0',
    ],
    ['steps over one instruction', RECURSION, 'nexti nexti nexti', 'call@0 back@0 more@0'],
    ['steps into one instruction', RECURSION, 'stepi stepi stepi nexti', 'call@0 f@1 recurse@1 return@1'],
    ['ends in the handler of an exception that leaves the call', THROW, 'over', 'caught@0'],
    ['passes an exception that is caught within the call', INNER_CATCH, 'over', 'back@0'],
  ]) {
    it(title, async () => {
      const thread = threadAlong(path);
      const { runner, process } = debug([thread]);
      const places = [];
      for (const action of actions.split(' ')) {
        assert.equal((await runner.run({ thread, plan: PLANS[action](thread) })).reason, 'step');
        places.push(thread.physical.name);
      }
      assert.equal(places.join(' '), expected);
      assert.equal(process.trapped.size, 0);
    });
  }

  for (const [path, ending] of [
    [RECURSION, 'returned'],
    [THROW, 'caught'],
  ]) {
    it(`can tell that a call has ${ending}`, async () => {
      const thread = threadAlong(path);
      const plan = (function* () {
        return { description: yield* leaveTo(thread, { pc: labelled('back').pc, sp: STACK_TOP }) };
      })();
      assert.equal((await debug([thread]).runner.run({ thread, plan })).description, ending);
    });
  }
});
