// The generated code is read back with iced-x86, a disassembler that shares nothing with the generator.
const assert = require('node:assert/strict');
const { Decoder, DecoderOptions, Formatter, FormatterSyntax } = require('iced-x86');
const { patcher } = require('../../../../src/arch/x86-64/patch/patcher');
const { registerNamed } = require('../../../../src/arch/x86-64/registers');
const { apply, constant, convert, load, register } = require('../../../../src/target/conditions/tree');
const { bytesOf } = require('./machine-code');

const [HIGH, LOW] = [0x555555555100n, 0x401100n];

/** `text` has the function's instructions between commas, and a `*` before the breakpoint's. */
function patchOf(text, { start = HIGH, entries = [], spare = '', condition = constant(0), isFree = () => true } = {}) {
  const clean = (part) => bytesOf(part.replace(/[,*]/g, ''));
  const site = {
    pc: start + BigInt(clean(text.split('*')[0]).length),
    range: { start, end: start + BigInt(clean(text).length) },
    code: clean(text + spare),
    spareBytes: clean(spare).length,
    entries: new Set(entries.map((offset) => start + BigInt(offset))),
  };
  return patcher.makePatch(condition, site, { lowest: start & -4096n, isFree });
}

/** The text of each instruction, by its offset. */
function listing(code, address) {
  const decoder = Object.assign(new Decoder(64, code, DecoderOptions.None), { ip: address });
  const formatter = Object.assign(new Formatter(FormatterSyntax.Intel), {
    hexPrefix: '0x',
    hexSuffix: '',
    uppercaseHex: false,
    branchLeadingZeros: false,
    showBranchSize: false,
  });
  return new Map(decoder.decodeAll().map((each) => [Number(each.ip - address), formatter.format(each)]));
}

/** The first instruction of each row after the check. */
function copiesIn({ code, entry, rows }) {
  const lines = listing(code, entry);
  return rows.filter(({ kind }) => kind === 'copy' || kind === 'leaving').map(({ offset }) => lines.get(offset));
}

const hex = (address) => `0x${address.toString(16)}`;

describe('the jump of an x86-64 patch', () => {
  for (const start of [HIGH, LOW]) {
    for (const lengths of [[5], [4, 4], [3, 3], [2, 2, 2], [1, 1, 1, 4], [3, 1, 3]]) {
      it(`leads to the code, with a trap where an instruction started: ${lengths} at ${hex(start)}`, () => {
        const nops = lengths.map((length) => `${'66'.repeat(length - 1)}90`);
        const patch = patchOf(`*${nops}`, { start });
        assert.match(listing(patch.replacement, start).get(0), new RegExp(`jmp ${hex(patch.entry)}$`));
        const inner = patch.rows.filter(({ kind, origin }) => kind === 'copy' && origin > start);
        assert.equal(inner.length, lengths.length - 1);
        for (const { origin } of inner) assert.equal(patch.replacement[origin - start], 0xcc);
        assert.ok(patch.area.start > 0n && patch.area.start <= patch.entry);
        assert.ok(patch.entry + BigInt(patch.code.length) <= patch.area.end - 4096n);
      });
    }
  }

  it('goes past what is mapped, and never above a program that is position-independent', () => {
    const { area } = patchOf('*b8 01000000', { isFree: ({ end }) => end <= HIGH - 0x123456n });
    assert.ok(area.end <= HIGH - 0x123456n);
    assert.throws(() => patchOf('*b8 01000000', { isFree: ({ start }) => start > HIGH }), /No free address/);
  });

  it('starts earlier if other code jumps to the next instruction', () => {
    const patch = patchOf('31c0, 89f8, *83c005, c3, 90', { entries: [7] });
    assert.deepEqual([patch.start, patch.original], [HIGH + 2n, bytesOf('89f8 83c005')]);
  });

  it('takes the padding after a function, and nothing else', () => {
    assert.equal(patchOf('*8d043f, c3', { spare: '0f1f4000' }).original.length, 5);
    assert.throws(() => patchOf('*8d043f, c3', { spare: '55 4889e5' }), /The function ends/);
    assert.throws(() => patchOf('*8d043f, 90', { spare: '0f1f4000' }), /The function ends/);
  });

  for (const [what, text, entries, reason] of [
    ['jumps land on both sides', '31c0, 89f8, *83c005, c3, 90', [4, 7], /Other code jumps into/],
    ['a system call is in the way', '*0f05, 31c0, c3', [], /must run in its own place/],
    ['a call goes through the stack', '*ff9424 08000000', [], /must run in its own place/],
    ['the address is within an instruction', 'b8 01*000000, 4889c7, c3', [], /not at the start/],
  ])
    it(`is refused if ${what}`, () => assert.throws(() => patchOf(text, { entries }), reason));
});

describe('the code of an x86-64 patch', () => {
  it('keeps the addresses that the replaced instructions use', () => {
    assert.deepEqual(copiesIn(patchOf('*7410, 833d 00010000 07, c3')), [
      `je ${hex(HIGH + 0x12n)}`,
      `cmp dword ptr [${hex(HIGH + 0x109n)}],7`,
      `jmp ${hex(HIGH + 9n)}`,
    ]);
  });

  it('pushes the original return address of a call', () => {
    const patch = patchOf('*e8 00010000, c3');
    const [push, jump] = copiesIn(patch);
    const slot = BigInt(/^push qword ptr \[(\w+)\]$/.exec(push)[1]);
    assert.equal(patch.code.readBigUInt64LE(Number(slot - patch.entry)), HIGH + 5n);
    assert.equal(jump, `jmp ${hex(HIGH + 0x105n)}`);
  });

  it('has rows that follow the stack pointer, and stays below the red zone', () => {
    const [rsp, xmm14] = ['rsp', 'xmm14'].map((name) => register(registerNamed(name)));
    const condition = apply('doubleLess', xmm14, convert('integerToDouble', load(rsp, 3)));
    const { code, entry, rows, saves } = patchOf('*b8 01000000', { condition });
    let depth = 0;
    for (const [offset, text] of listing(code, entry)) {
      assert.equal(rows.findLast((row) => row.offset <= offset).depth, depth, text);
      const [, sign, amount] = /^lea rsp,\[rsp([-+])(\w+)\]$/.exec(text) ?? [];
      depth += { pushfq: 8, popfq: -8 }[text] ?? (sign === '-' ? Number(amount) : -Number(amount ?? 0));
    }
    assert.equal(depth, 0);
    assert.deepEqual(
      saves.map((save) => save.register.name),
      ['eflags', 'rax', 'rcx', 'rdx', 'xmm14', 'xmm15', 'mxcsr'],
    );
    assert.ok(saves.every(({ below, register: { size } }) => below - size >= 128));
  });
});
