// `rebuild`: the program that starts is the one that the sources describe now, whichever build system makes it.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { newClient } = require('../support/client');
const { scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');

const returning = (status) => `int main(void) { return ${status}; }\n`;
const BROKEN = 'int main(void) { return missing; }\n';

/** Builds a project with `commands`. Its files are then dated back, so that any later edit is newer than the build. */
function built(files, commands) {
  const cwd = join(scratchFolder(), 'a shop');
  for (const [name, text] of Object.entries({ 'till.c': returning(40), 'other.c': returning(0), ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const dateBack = () => execFileSync('find', ['.', '-exec', 'touch', '-d', '2020-01-01', '{}', '+'], { cwd });
  dateBack();
  for (const [command, ...args] of commands.map((line) => line.split(' '))) execFileSync(command, args, { cwd });
  if (!existsSync(join(cwd, 'build/build.ninja'))) dateBack();
  return cwd;
}

async function run(configuration) {
  const client = newClient();
  await client.start({ rebuild: true, ...configuration });
  return { status: await client.exitCode(), printed: client.output('console') };
}

const cmakeLists = (more = '') => `cmake_minimum_required(VERSION 3.14)
project(shop C)
add_executable(checkout till.c)
set_target_properties(checkout PROPERTIES OUTPUT_NAME till ${more})
add_executable(other other.c)
`;
const RULES = 'all: till other\ntill: till.c\n\tcc -g -o $@ $<\nother: other.c\n\tcc -g -o $@ $<\n';

const PROJECTS = {
  'CMake, whose target has another name than its file': {
    files: { 'CMakeLists.txt': cmakeLists() },
    commands: ['cmake -B build', 'cmake --build build'],
    program: 'build/till',
  },
  'CMake with several configurations, and programs outside the build tree': {
    files: { 'CMakeLists.txt': cmakeLists('RUNTIME_OUTPUT_DIRECTORY ${CMAKE_SOURCE_DIR}/bin') },
    commands: ['cmake --preset=ninja', 'cmake --build build --config RelWithDebInfo'],
    presets: { version: 3, configurePresets: [{ name: 'ninja', generator: 'Ninja Multi-Config', binaryDir: 'build' }] },
    program: 'bin/RelWithDebInfo/till',
  },
  Meson: {
    files: { 'meson.build': "project('shop', 'c')\nexecutable('till', 'till.c')\nexecutable('other', 'other.c')\n" },
    commands: ['meson setup build', 'ninja -C build'],
    program: 'build/till',
  },
  'Make with a rule for the program': { files: { Makefile: RULES }, commands: ['make'], program: 'till' },
  "Make with Make's own rules": {
    files: { Makefile: 'CFLAGS = -g\nall: other till\n' },
    commands: ['make'],
    program: 'till',
  },
  'Make with only a pattern rule': {
    files: { Makefile: 'bin/%: %.c\n\tmkdir -p bin && cc -g -o $@ $<\n' },
    commands: ['make bin/till'],
    program: 'bin/till',
  },
  'Make with only a phony rule': {
    files: { Makefile: 'NAME = till\nall:\n\tcc -g -o $(NAME) $(NAME).c\n' },
    commands: ['make'],
    program: 'till',
  },
  'recursive Make, where the outer makefile builds a part': {
    files: {
      Makefile: 'all: till.o\n\t$(MAKE) -C app\n',
      'app/Makefile': 'shop: ../till.o\n\tcc -o $@ $<\n',
    },
    commands: ['make'],
    program: 'app/shop',
  },
};

describe('rebuilding before a launch', () => {
  for (const [name, { files, commands, presets, program }] of Object.entries(PROJECTS)) {
    it(`builds the program alone, and starts nothing if that fails: ${name}`, async function () {
      needs(this, 'make', 'ninja', ...commands.map((line) => line.split(' ')[0]));
      const cwd = built({ ...files, ...(presets && { 'CMakePresets.json': JSON.stringify(presets) }) }, commands);
      writeFileSync(join(cwd, 'other.c'), BROKEN);
      writeFileSync(join(cwd, 'till.c'), BROKEN);
      const client = newClient();
      await assert.rejects(client.start({ program, cwd, rebuild: true }), /could not be built: .*till\.c:1:.*missing/);
      assert.match(client.output('console'), /return missing;/);
      assert.deepEqual(client.events('process'), []);

      writeFileSync(join(cwd, 'till.c'), returning(55));
      assert.equal((await run({ program, cwd })).status, 55);
    });
  }

  it('builds a program that has been deleted, in a folder that is reached by a link', async function () {
    needs(this, 'make');
    const real = built({ Makefile: RULES }, ['make']);
    const cwd = join(scratchFolder(), 'link');
    symlinkSync(real, cwd);
    rmSync(join(real, 'till'));
    assert.equal((await run({ program: join(cwd, 'till'), cwd })).status, 40);
  });

  it('leaves alone a program that the makefile beside it does not make', async function () {
    needs(this, 'make');
    const cwd = built({ Makefile: 'manual:\n\ttouch manual\n' }, ['cc -g -o till till.c']);
    writeFileSync(join(cwd, 'till.c'), returning(55));
    const { status, printed } = await run({ program: 'till', cwd });
    assert.deepEqual([status, existsSync(join(cwd, 'manual'))], [40, false]);
    assert.match(printed, /makes till, so it starts as it is/);
  });

  it('starts nothing if the makefile cannot be read', async function () {
    needs(this, 'make');
    const cwd = built({ Makefile: RULES }, ['make']);
    writeFileSync(join(cwd, 'Makefile'), `oops\n${RULES}`);
    const client = newClient();
    await assert.rejects(client.start({ program: 'till', cwd, rebuild: true }), /till could not be built/);
    assert.match(client.output('console'), /missing separator/);
  });

  it('refuses to rebuild a program of another machine', async () => {
    const configuration = { program: 'till', rebuild: true, pipeTransport: { pipeProgram: 'false' } };
    await assert.rejects(newClient().start(configuration), /"rebuild" builds only on this machine/);
  });
});
