// What a core needs beside its own bytes: unpacking, the files that it only names, and the layout of its registers.
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const { mkdirSync, readdirSync, readFileSync, renameSync, utimesSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { scopesOf } = require('scopewalk');
const { COMMAND } = require('../support/client');
const { kernelCore } = require('../support/cores');
const { compile, scratchFolder } = require('../support/fixtures');
const { attach, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts } = require('../values/support');

const CRASH = 'targets/crash.c';

describe('compressed cores', () => {
  for (const command of ['zstd', 'xz', 'lz4', 'gzip']) {
    it(`gives the same report after ${command}, leaves nothing behind, and refuses half of it`, async function () {
      needs(this, command);
      const program = compile(CRASH);
      const plain = kernelCore(this, program);
      const [coreFile, cache] = [`${plain}.packed`, scratchFolder()];
      const packed = execFileSync(command, ['-1', '-c', plain]);
      writeFileSync(coreFile, packed);
      const env = { ...process.env, XDG_CACHE_HOME: cache };
      const report = (core) => spawnSync(process.execPath, [COMMAND, 'core', program, core], { env, encoding: 'utf8' });
      const { stdout } = report(coreFile);
      assert.match(stdout, /SIGSEGV[^]*x \(shadowed\)/);
      assert.equal(stdout, report(plain).stdout);
      assert.deepEqual(readdirSync(join(cache, 'scopewalk/cores')), []);

      writeFileSync(coreFile, packed.subarray(0, packed.length >> 1));
      await assert.rejects(attach({ program, coreFile }), new RegExp(`compressed with ${command}, and could not be`));
    });
  }

  it('does not blame the program for a file that is no core', async () => {
    await assert.rejects(attach({ program: compile(CRASH), coreFile: __filename }), /test\.js is not a core file/);
  });
});

describe("a core's mapped files", () => {
  it('reads what was mapped read-only from the file, unless that has changed', async function () {
    const [program, data] = [compile('targets/mapped.c'), join(scratchFolder(), 'prices.txt')];
    writeFileSync(data, `${'-'.repeat(4096)}apples 3`);
    const coreFile = kernelCore(this, program, [data]);
    await expectTexts(await attach({ program, coreFile }), {
      prices: '"apples 3"',
      'prices[4095]': "0 '\\0'",
      'prices[4096]': /cannot be read/,
      edited: '"Apples 3"',
      secret: /<unreadable>/,
    });

    const sysroot = scratchFolder('sysroot');
    mkdirSync(dirname(join(sysroot, data)), { recursive: true });
    renameSync(data, join(sysroot, data));
    writeFileSync(data, `${'-'.repeat(4096)}pears 5`);
    utimesSync(data, new Date(), new Date(Date.now() + 1000));
    const session = await attach({ program, coreFile });
    await expectTexts(session, { prices: /<unreadable>/ });
    assert.match(session.program.warnings.join(), /prices\.txt" has changed since the core was written/);
    await expectTexts(await attach({ program, coreFile, sysroot }), { prices: '"apples 3"' });
  });
});

describe('vector registers', () => {
  const NT_X86_XSTATE = 0x202;

  /** Gives the first thread of a core an XSAVE area in which each eight bytes hold their own offset. */
  function withExtendedState(coreFile, size, enabled) {
    const core = readFileSync(coreFile);
    const header = Number(core.readBigUInt64LE(32));
    const [start, length] = [8, 32].map((at) => Number(core.readBigUInt64LE(header + at)));
    const padded = (count) => count + (-count & 3);
    const endOf = (note) => note + 12 + padded(core.readUInt32LE(note)) + padded(core.readUInt32LE(note + 4));
    let note = start;
    while (core.readUInt32LE(note + 8) !== NT_X86_XSTATE) note = endOf(note);
    const state = Buffer.from(BigUint64Array.from({ length: size / 8 }, (_, at) => BigInt(at * 8)).buffer);
    state.writeBigUInt64LE(enabled, 464);
    const head = Buffer.from(core.subarray(start, note + 20));
    head.writeUInt32LE(size, note - start + 4);
    const notes = Buffer.concat([head, state, core.subarray(endOf(note), start + length)]);
    core.writeBigUInt64LE(BigInt(core.length), header + 8);
    core.writeBigUInt64LE(BigInt(notes.length), header + 32);
    writeFileSync(coreFile, Buffer.concat([core, notes]));
    return coreFile;
  }

  async function sessionWith(context, size, enabled) {
    const program = compile(CRASH);
    const session = await attach({ program, coreFile: withExtendedState(kernelCore(context, program), size, enabled) });
    const { rows } = scopesOf(session.selectedFrame).find(({ kind }) => kind === 'registers');
    return {
      session,
      names: rows()
        .at(-1)
        .rows()
        .map(({ name }) => name),
    };
  }

  // The offsets are those that CPUID gives for the components 5, 6 and 7.
  const LAYOUTS = {
    Intel: [2696, 1088, 1152, 1664],
    'Intel with AMX': [11008, 1088, 1152, 1664],
    AMD: [2440, 832, 896, 1408],
  };
  for (const [maker, [size, masks, uppers, others]] of Object.entries(LAYOUTS)) {
    it(`finds those of AVX-512 in the layout of ${maker}`, async function () {
      const { session, names } = await sessionWith(this, size, 0x2e7n);
      const words = (start, count) => Array.from({ length: count }, (_, at) => start + at * 8).join(', ');
      await expectTexts(session, {
        $k7: String(masks + 56),
        $zmm1: `{${words(176, 2)}, ${words(592, 2)}, ${words(uppers + 32, 4)}}`,
        $xmm16: `{${words(others, 2)}}`,
        $ymm17: `{${words(others + 64, 4)}}`,
        $zmm31: `{${words(others + 15 * 64, 8)}}`,
      });
      assert.ok(names.includes('zmm31'));
    });
  }

  it('makes none up where the area is as large, but the processor lacks them', async function () {
    const { session, names } = await sessionWith(this, 2440, 0x207n);
    await expectTexts(session, { $ymm0: '{160, 168, 576, 584}', $zmm0: /no register \$zmm0/, $k0: /no register/ });
    assert.equal(names.at(-1), 'ymm15');
  });

  it('reads and sets a variable that fills a register of AVX', async function () {
    if (!/\bavx\b/.test(readFileSync('/proc/cpuinfo', 'utf8'))) needs(this, 'a processor with AVX');
    const session = await stoppedAt('targets/vectors.c', 'last', { flags: ['-O1', '-mavx'] });
    await expectTexts(session, { numbers: '{1, 2, 3, 4, 5, 6, 7, 8}', 'numbers[7] = 42': '42' });
    assert.equal((await session.resume()).exitCode, 42);
  });
});
