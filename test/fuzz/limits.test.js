// Input that is made to run away. Each case is read under a cap on memory and on processor time.
const assert = require('node:assert/strict');
const { join } = require('node:path');
const { compile, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');
const { damaged } = require('../toolchains/damage');
const { CappedReader } = require('./capped');
const { headersOf, segmentsOf, writeEdited } = require('./edits');
const { entry, IN_FUNCTION, madeUpProgram } = require('./made-up-dwarf');
const { seed } = require('./seeds');

const TERABYTE = 1n << 40n;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const struct = (id, children, size = 4) => entry('structure_type', { id, name: id, byte_size: size }, children);
const ofType = (...types) => ({ victim: { type: 'T' }, types });

/** `T` and 59 more structs, each of which holds the next one twice. */
const doubling = (hold) =>
  times(60, (level) =>
    struct(level ? `T${level}` : 'T', level < 59 ? times(2, (at) => hold(`T${level + 1}`, at)) : []),
  );

/** A mangled name in which each template has the one before as both of its arguments. */
function doublingName(levels) {
  const earlier = (level) => `S${level.toString(36).toUpperCase()}_`;
  return `_Z1f1AIiiE${times(levels, (level) => `S_I${earlier(level)}${earlier(level)}E`).join('')}`;
}

/** Has `victim` point to a function of this name. */
const pointingTo = (name) => ({
  types: [entry('pointer_type', { id: 'T', type: 'F' }), entry('subroutine_type', { id: 'F' })],
  victim: { type: 'T', location: '.byte 3; .quad pointer' },
  assembly: `.text 1\n.type ${name}, @function\n${name}: ret\n.size ${name}, 1\n.data\npointer: .quad ${name}`,
});

const macroTables = (count, imports) => ({
  unit: { macros: 0 },
  assembly: `.section .debug_macro\n${times(count, (at) => {
    const body = at + 1 < count ? `.byte 7; .long .Ltable${at + 1}\n`.repeat(imports) : '';
    return `.Ltable${at}: .short 5; .byte 0\n${body}.byte 0`;
  }).join('\n')}`,
});

/** What must be among the lines that the user sees. */
const ONE_VARIABLE = {
  'a typedef of itself': [ofType(entry('typedef', { id: 'T', name: 'T', type: 'T' })), /^victim: T = <damaged type>$/],
  'a pointer to itself': [ofType(entry('pointer_type', { id: 'T', type: 'T' })), /^victim: … = 0x2a$/],
  'a reference to itself': [ofType(entry('reference_type', { id: 'T', type: 'T' })), /^victim: .* = <.*0x2a/],
  'an array of itself': [
    ofType(entry('array_type', { id: 'T', type: 'T' }, [entry('subrange_type', { count: 2 })])),
    /^victim: … = <The size of … is not known\.>$/,
  ],
  'a member pointer into itself': [
    ofType(entry('ptr_to_member_type', { id: 'T', type: 'T', containing_type: 'T' })),
    /^victim: … = 0x2a$/,
  ],
  'a function that takes itself 200 times': [
    ofType(
      entry(
        'subroutine_type',
        { id: 'T' },
        times(200, () => entry('formal_parameter', { type: 'T' })),
      ),
    ),
    /^victim: … = 0x/,
  ],
  'a function type that is its own origin': [
    ofType(entry('pointer_type', { id: 'T', type: 'F' }), entry('subroutine_type', { id: 'F', abstract_origin: 'F' })),
    /^victim: <damaged type> \(\*\)\(…\) = 0x2a$/,
  ],
  'a struct that is its own member twice': [
    ofType(
      struct(
        'T',
        times(2, (at) => entry('member', { name: `m${at}`, type: 'T' })),
      ),
    ),
    /^victim: T = \{m0 = \{m0 = \{m0 = \{…\}/,
  ],
  'a class that is its own base twice': [
    ofType(
      struct(
        'T',
        times(2, () => entry('inheritance', { type: 'T' })),
      ),
    ),
    /^victim: T = <.*a struct is a base or a member of itself\.>$/,
  ],
  'a class with 2^60 bases': [
    ofType(...doubling((type) => entry('inheritance', { type }))),
    /^victim: T = <.*more than 100000 bases\.>$/,
  ],
  'a struct with 2^60 members': [
    ofType(...doubling((type, at) => entry('member', { name: `m${at}`, type }))),
    /^victim: T = \{m0 = \{m0 = /,
  ],
  'an integer of 16 megabytes': [
    ofType(entry('base_type', { id: 'T', name: 'vast', byte_size: 1 << 24, encoding: 5 })),
    /a number cannot be 16777216 bytes long\.$/,
  ],
  ...Object.fromEntries(
    [3, 5, 12].flatMap((size) =>
      Object.entries({ float: 4, complex: 3 }).map(([name, encoding]) => [
        `a ${name} number of ${size} bytes`,
        [ofType(entry('base_type', { id: 'T', name, byte_size: size, encoding })), /^victim: \w+ = 0x(\w*0)?2a$/],
      ]),
    ),
  ),
  'a std::complex of 7 bytes': [
    ofType(
      entry('structure_type', { id: 'T', name: 'std::complex<float>', byte_size: 7 }, [
        entry('member', { name: 'first', type: 'int' }),
      ]),
    ),
    /^victim: std::complex<float> = \{first = 42\}$/,
  ],
  'a lambda whose captures cannot be read': [
    {
      types: [
        entry('pointer_type', { id: 'self', type: 'T' }),
        entry('structure_type', { id: 'T', name: '<lambda()>', byte_size: 4 }, [entry('inheritance', { type: 'T' })]),
      ],
      inner: [entry('formal_parameter', { name: 'this', type: 'self', location: '.byte 3; .quad answer' })],
    },
    /^this: <lambda\(\)> \* = 0x2a/,
  ],
  'a string of 16-byte characters': [
    ofType(
      entry('pointer_type', { id: 'T', type: 'character' }),
      entry('typedef', { id: 'character', name: 'wchar_t', type: 'wide' }),
      entry('base_type', { id: 'wide', name: 'wide', byte_size: 16, encoding: 5 }),
    ),
    /^victim: wchar_t \* = 0x2a$/,
  ],
  'a bit field of a terabit': [
    ofType(struct('T', [entry('member', { name: 'bits', type: 'int', bit_size: TERABYTE })])),
    /^victim: T = <.*a bit field is too wide\.>$/,
  ],
  'an array of a terabyte': [
    ofType(entry('array_type', { id: 'T', type: 'int' }, [entry('subrange_type', { count: TERABYTE / 4n })])),
    /^victim: int\[274877906944\] = \{42, .*…\}$/,
  ],
  // DW_OP_skip, DW_OP_lit1, DW_OP_addr with DW_OP_piece, and DW_OP_fbreg.
  'a location that loops': [{ victim: { location: '.byte 0x2f; .short -3' } }, /^victim: int = <.*never ends\.>$/],
  'a location that pushes for ever': [
    { victim: { location: '.byte 0x31, 0x2f; .short -4' } },
    /^victim: int = <.*never ends\.>$/,
  ],
  'a struct of 30 megabytes in pieces': [
    {
      types: [struct('T', [entry('member', { name: 'first', type: 'int' })], 30e6)],
      victim: { type: 'T', location: '.byte 3; .quad room; .byte 0x93; .uleb128 15000000; '.repeat(2) },
      assembly: '.data\nroom: .fill 15000000, 1, 1',
    },
    /^victim: T = \{first = 16843009\}$/,
  ],
  'a frame base that is relative to itself': [
    { victim: { location: '.byte 0x91, 0' }, subprogram: { frame_base: '.byte 0x91, 0' } },
    /^victim: int = <.+>$/,
  ],
  'a name that demangles to terabytes': [pointingTo(doublingName(40)), /^victim: .* <_Z1f1AIiiE\w+>$/],
  'macro tables that each import the next ten times': [macroTables(14, 10), /more than 1000000 macro entries\.$/],
  'macro tables that import 20,000 deep': [macroTables(20_000, 1), /import each other too deeply\.$/],
};

describe('runaway input', () => {
  const reader = new CappedReader();
  const assertAmong = (lines, pattern) =>
    assert.ok(
      lines.some((line) => pattern.test(line)),
      `No line matches ${pattern}:\n${lines.slice(0, 12).join('\n').slice(0, 2000)}`,
    );

  before(function () {
    needs(this, 'prlimit', 'readelf', 'gdb');
  });
  after(() => reader.close());

  for (const [title, [contents, expected]] of Object.entries(ONE_VARIABLE)) {
    it(`spoils nothing else: ${title}`, async () => {
      const program = madeUpProgram(contents);
      const lines = [...(await reader.read('crash', { program })), ...(await reader.read('program', { program }))];
      assertAmong(lines, expected);
      assertAmong(lines, /^sound: int = 42$/);
    });
  }

  for (const [title, assembly] of [
    // DW_CFA_def_cfa_expression with a DW_OP_skip.
    ['a frame address that loops', '.cfi_escape 0x0f, 3, 0x2f, 0xfd, 0xff'],
    ['a frame that is its own caller', '.cfi_def_cfa rsp, 0\n.cfi_register rip, rip'],
    ['a signal frame that is its own caller', '.cfi_signal_frame\n.cfi_def_cfa rsp, 0\n.cfi_register rip, rip'],
    ['a frame that climbs for ever', '.cfi_def_cfa rsp, 8\n.cfi_register rip, rip'],
  ]) {
    it(`ends the stack: ${title}`, async () => {
      const [depth] = await reader.read('depth', { program: madeUpProgram({ assembly }) });
      assert.ok(depth >= 1 && depth < 100_000, `The stack has ${depth} frames.`);
    });
  }

  it('is refused where an entry is its own origin', async () => {
    const program = madeUpProgram({ inner: [entry('variable', { id: 'loop', abstract_origin: 'loop' })] });
    assertAmong(await reader.read('crash', { program }), /origins of an entry form a cycle\.$/);
  });

  it('is refused where blocks nest 20,000 deep, and read where they nest 300 deep', async () => {
    const nested = (depth) => {
      const wrap = (held) => [
        entry('lexical_block', IN_FUNCTION, [entry('variable', { name: 'x', type: 'int' }), ...held]),
      ];
      return reader.read('crash', { program: madeUpProgram({ inner: Array(depth).fill().reduce(wrap, []) }) });
    };
    assertAmong(await nested(20_000), /entries nest too deeply\.$/);
    assertAmong(await nested(300), /^sound: int = 42$/);
  });

  for (const method of ['zlib', 'zstd']) {
    it(`is refused where a ${method} section claims to unpack to a terabyte, or to 3 GiB`, async () => {
      const whole = compile('shadow.c', { flags: [`-Wl,--compress-debug-sections=${method}`] });
      for (const size of [TERABYTE, 3n << 30n]) {
        const program = damaged(whole, (section) => section('.debug_info').writeBigUInt64LE(size, 8));
        assertAmong(await reader.read('program', { program }), /\.debug_info .* it claims to unpack to more than/);
      }
    });
  }

  it('loses only the linker symbol whose name is outside its table', async () => {
    const symbol = (name) => `.type ${name}, @tls_object\n.size ${name}, 4\n${name}: .long 1\n`;
    const whole = madeUpProgram({ assembly: `.section .tdata, "awT"\n${symbol('lost')}${symbol('kept')}` });
    const program = damaged(whole, (section) => {
      const [table, name] = [section('.symtab'), section('.strtab').indexOf('lost\0')];
      for (let at = 0; at < table.length; at += 24) if (table.readUInt32LE(at) === name) table.writeUInt32LE(1e9, at);
    });
    const lines = await reader.read('crash', { program });
    assertAmong(lines, /^kept: /);
    assert.ok(!lines.some((line) => line.startsWith('lost')));
  });

  it('is refused where a header claims a terabyte of sections', async () => {
    const whole = compile('shadow.c');
    const edits = [
      [60, 2, 0n],
      [headersOf(whole)[2].offset + 32, 8, TERABYTE],
    ];
    const program = writeEdited(whole, edits, join(scratchFolder(), 'program'));
    assertAmong(await reader.read('program', { program }), /section headers .* more than 1000000 of them\.$/);
  });

  it('is no obstacle where a core keeps its number of segments in the first section header', async () => {
    const { program, core } = seed('threads');
    const [, segments, sections] = headersOf(core);
    const edits = [
      [56, 2, 0xffffn],
      [sections.offset + 44, 4, BigInt(segments.size / 56)],
    ];
    const copy = writeEdited(core, edits, join(scratchFolder(), 'core'));
    assertAmong(await reader.read('core', { program, core: copy }), /^own: int = 7$/);
  });

  it("is no obstacle where the dynamic linker's list loops", async () => {
    const { program, core } = seed('threads');
    // From `r_map` along `l_next`, past the program and the kernel's library to the C library.
    const expressions = ['((long *)((long *)((long *)&_r_debug)[1])[3])[3]'];
    const link = BigInt((await reader.read('expressions', { program, core, expressions }))[0]);
    const { offset, address } = segmentsOf(core).find(
      (at) => link >= at.address && link < at.address + BigInt(at.size),
    );
    const copy = writeEdited(core, [[offset + Number(link - address) + 24, 8, link]], join(scratchFolder(), 'core'));
    assertAmong(await reader.read('core', { program, core: copy }), /^own: int = 7$/);
  });

  it('is refused where an expression is too deep, too long or too large', async () => {
    const expressions = [
      `${'('.repeat(900)}1${')'.repeat(900)}`,
      `${'!'.repeat(1900)}1`,
      '1+'.repeat(500_000),
      '(char[99999999999])"x"',
    ];
    const lines = await reader.read('expressions', { ...seed('threads'), expressions });
    assert.equal(lines.length, expressions.length);
    for (const line of lines) assert.match(line, /too (deeply|long|large)/);
  });
});
