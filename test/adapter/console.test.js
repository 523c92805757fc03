// What people type in the Debug Console from the habit of GDB or LLDB.
const assert = require('node:assert/strict');
const { Client, clientAt } = require('../support/client');
const { compile, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

const TILL = 'console/till.c';

/** Each row is a line to type, and its answer. Addresses are masked, and so is the padding of columns. */
async function checkAnswers(client, rows) {
  for (const [typed, expected] of rows) {
    const answer = await client.evaluate(typed, 'repl').catch(({ message }) => `Error: ${message}`);
    const masked = answer.replace(/0x[57][\da-f]{11}\b/g, 'ADDRESS').replace(/(?<=\S)  +/g, ' ');
    if (expected instanceof RegExp) assert.match(masked, expected, typed);
    else assert.equal(masked, [expected].flat().join('\n'), typed);
  }
}

describe('the Debug Console', () => {
  describe('at one stop', () => {
    let client;
    before(async () => {
      client = new Client();
      await client.start({ program: compile(TILL) }, () => client.breakAt(TILL, 'taxed'));
      await client.stopped();
    });
    after(() => client.close());

    it('prints, in each format', async () => {
      const spellings = ['p tax', 'print tax', '-exec p tax', '`p tax', 'po tax', 'expr -- tax', 'frame variable tax'];
      await checkAnswers(client, [
        ...spellings.map((typed) => [typed, '8']),
        ['p/x tax', '0x8'],
        ['print /z tax', '0x00000008'],
        ['p/o tax', '010'],
        ['p/t tax', '1000'],
        ['p/d paint', '5'],
        ['p/u box.sides', '{1, 4294967294, 3}'],
        ['p/c 65', "65 'A'"],
        ['p/a &words[1]', 'ADDRESS <words+4>'],
        ['p/f rates[1]', '1.5'],
        ['p/s box.to', /"Oslo"$/],
        ['p/r tax', '8'],
        ['p tax,x', '0x8'],
        ['p -1', '-1'],
        ['p *box.to', "79 'O'"],
        ['p (char)66', "66 'B'"],
        ['p/q tax', /^Error: \/q is not a format/],
        ['p', /^Error: Write an expression/],
      ]);
      const printed = await client.request('evaluate', { expression: 'p box', context: 'repl' });
      assert.equal((await client.values(printed)).price, '250');
    });

    it('examines memory', () =>
      checkAnswers(client, [
        [
          'x/8xw words',
          [
            'ADDRESS <words>: 0x00000001 0x00000002 0x00000003 0x00000004',
            'ADDRESS <words+16>: 0x00000005 0x00000006 0x00000007 0xffffffff',
          ],
        ],
        ['x/2dw &words[4]', 'ADDRESS <words+16>: 5 6'],
        ['x', 'ADDRESS <words+24>: 7 -1'],
        ['x/-2 &words[2]', 'ADDRESS <words>: 1 2'],
        ['x/2uh &words[7]', 'ADDRESS <words+28>: 65535 65535'],
        ['x/2tb words', 'ADDRESS <words>: 00000001 00000000'],
        ['x/gx words', 'ADDRESS <words>: 0x0000000200000001'],
        ['x/2f rates', 'ADDRESS <rates>: 0.25 1.5'],
        ['x/2c towns', "ADDRESS <towns>: 79 'O' 115 's'"],
        ['x/2s towns', ['ADDRESS <towns>: "Oslo"', 'ADDRESS <towns+5>: "Bergen"']],
        ['x/a &box.to', 'ADDRESS <box+8>: ADDRESS'],
        ['x/2i with_tax', ['ADDRESS <with_tax>: push rbp', 'ADDRESS <with_tax+1>: mov rbp, rsp']],
        ['x/4x 0', 'Error: The memory at 0x0 cannot be read.'],
        ['x/4q words', /^Error: x has no letter "q"/],
        ['x/99999999x words', /^Error: x shows at most/],
      ]));

    it('shows types, and calls nothing to do so', () =>
      checkAnswers(client, [
        ['whatis box.price', 'cents'],
        ['whatis &box', 'struct parcel *'],
        ['ptype cents', 'unsigned long'],
        ['ptype paint', ['enum colour {', '    RED = 0,', '    GREEN = 5,', '}']],
        [
          'ptype struct parcel',
          [
            ...['struct parcel {', '    cents price;', '    const char *to;', '    int sides[3];'],
            ...['    unsigned int fragile : 1;', '    int (*weigh)(int);'],
            ...['    union {', '        int van;', '        char ship;', '    };', '}'],
          ],
        ],
        ['ptype &box', /^struct parcel \*\nstruct parcel \{\n/],
        ['whatis count_call()', 'int'],
        ['calls', '0'],
      ]));

    it('lists the stack, variables, registers and threads', () => {
      const newest = `#0 with_tax (price = 40) at till.c:${lineOf(TILL, 'taxed')}`;
      const oldest = `#1 main at till.c:${lineOf(TILL, 'call')}`;
      return checkAnswers(client, [
        ['bt', [newest, oldest]],
        ['-exec backtrace full', [newest, '      tax = 8', oldest]],
        ['bt 1', [newest, 'There are older frames; give bt a larger count.']],
        ['bt -1', oldest],
        ['thread apply all bt', [`till (${client.threadId})`, newest, oldest]],
        ['info locals', 'tax = 8'],
        ['i args', 'price = 40'],
        ['`frame variable', ['price = 40', 'tax = 8']],
        ['-exec info registers', /^rax 0x8 8\n[^]*\nrip ADDRESS <with_tax\+\d+>\n/],
        ['info all-registers', /^rax 0x8 8\n[^]*\nxmm0 /],
        ['info registers $rax', 'rax 0x8 8'],
        ['info threads', `* till (${client.threadId}) with_tax at till.c:${lineOf(TILL, 'taxed')}`],
        ['help', /\n {2}info locals /],
      ]);
    });

    it('says what to use in place of any other command', async () => {
      await checkAnswers(client, [
        ['n', /^Error: There is no variable n here.*Step Over/],
        ['break main', /^Error: .*"break".*margin/],
        ['-exec continue', /^Error: .*Continue/],
        ['info auxv', /^Error: Scopewalk does not run the command "info auxv"/],
        ['info sharedlibrary', /^Error: .*modules/],
        ['-exec frobnicate 1', /^Error: Scopewalk has no command "frobnicate"/],
        ['n == 3', /^Error: There is no variable, function or enumerator named n here/],
        ['kill', /^ADDRESS </],
      ]);
      assert.match(client.output('console'), /If you meant the command: Use the editor's Stop/);
    });

    it('takes no command in a watch or a hover', async () => {
      for (const context of ['watch', 'hover']) await assert.rejects(client.evaluate('p tax', context), /Syntax error/);
    });

    it('completes commands and their operands', async () => {
      const labels = async (text) => {
        const { targets } = await client.request('completions', { text, column: text.length + 1 });
        return targets.map(({ label }) => label);
      };
      assert.ok((await labels('info lo')).includes('locals'));
      assert.ok((await labels('pty')).includes('ptype'));
      assert.ok((await labels('p/x box.pr')).includes('price'));
    });
  });

  it('keeps the meaning of an expression whose variables have the names of commands', async () => {
    await checkAnswers(await clientAt(TILL, 'namesakes'), [
      ['p', '12'],
      ['bt', '77'],
      ['p/x', '3'],
      ['p -1', '11'],
      ['p *q', '36'],
      ['x/2 &q', '2'],
      ['-exec', '-2'],
      ['p *count_call()', '12'],
      ['calls', '1'],
      ['n + nothing', /^Error: There is no variable, function or enumerator named nothing/],
      ['p * where', /^Error: The operator \* does not apply/],
      ['p *where', '3'],
      ['p x', '4'],
      ['p/x p', '0xc'],
      ['`p -1', '-1'],
      ['-exec bt', /^#0 namesakes /],
      ['set var p = 5', '5'],
      ['p = p + 1', '6'],
    ]);
  });

  it('writes a C++ class with its bases', async () => {
    await checkAnswers(await clientAt('console/depot.cpp', 'open'), [
      ['ptype crate', ['struct Crate : Item {', '    static int made;', '    long int weight;', '}']],
      ['info threads', /^\* depot \(\d+\) main main at .*\n {2}depot \(\d+\) pack\(int\) /],
    ]);
  });

  it('speaks Rust in a Rust frame', async function () {
    needs(this, 'rustc');
    await checkAnswers(await clientAt('console/depot.rs', 'open'), [
      ['ptype load', ['enum depot::Load {', '    Empty,', '    Sacks(u8, u8),', '    Crate { weight: i32 },', '}']],
      ['whatis count', 'u32'],
      ['p/x count', '0xff'],
      ['x/3ub sizes', 'ADDRESS: 4 5 6'],
      ['x/dw &count', 'ADDRESS: 255'],
      ['info threads', /\n {2}depot \(\d+\) depot::main::\{closure#0\} /],
    ]);
  });
});
