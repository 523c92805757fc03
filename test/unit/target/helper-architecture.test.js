// The ptrace helper's shared files may know the processor only through arch/arch.h.
const assert = require('node:assert/strict');
const { readdirSync, readFileSync } = require('node:fs');
const { join, resolve } = require('node:path');

const HELPER = resolve(__dirname, '../../../src/target/helper');
const X86_REGISTER = /\b(orig_rax|[re](ip|sp|bp|si|di|[a-d]x|flags)|r[89]|r1[0-5]|[fg]s_base|[xyz]mm\d+|u_debugreg)\b/;
const X86_INTERFACE = /user_(fp)?regs_struct|sys\/user\.h|PTRACE_[GS]ET(FP)?REGS\b|NT_X86|\bint3\b|\b0xcc\b/i;
const PROCESSOR_INCLUDE = /#\s*include.*x86-64\//;

/** The lines that match `pattern` in the files outside arch/x86-64, or else in the files inside it. */
function linesWith(pattern, { inside = false } = {}) {
  return readdirSync(HELPER, { recursive: true })
    .filter((name) => /\.[ch]$/.test(name) && name.startsWith('arch/x86-64/') === inside)
    .flatMap((name) =>
      readFileSync(join(HELPER, name), 'utf8')
        .split('\n')
        .filter((line) => pattern.test(line))
        .map((line) => `${name}: ${line.trim()}`),
    );
}

describe("the helper's seam to the processor", () => {
  for (const [what, pattern] of [
    ['registers', X86_REGISTER],
    ['kernel structures and trap', X86_INTERFACE],
  ]) {
    it(`has the ${what} of x86-64 named only in arch/x86-64`, () => {
      assert.deepEqual(linesWith(pattern), []);
      assert.notDeepEqual(linesWith(pattern, { inside: true }), []);
    });
  }

  it('lets only arch.h include from arch/x86-64', () => {
    assert.deepEqual(linesWith(PROCESSOR_INCLUDE), ['arch/arch.h: #include "x86-64/definitions.h"']);
  });
});
