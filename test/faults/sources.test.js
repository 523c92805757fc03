// Sources and settings as people really have them. Each must give what its clean form does.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { mkdirSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs');
const { basename, dirname, join } = require('node:path');
const { newClient } = require('../support/client');
const { compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');

const TEXT = readFileSync(fixture('shadow.c'), 'utf8');
const LINE = lineOf('shadow.c', 'inner');

function write(path, content = TEXT) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/**
 * Each lays out a project under `root`, and says how it is built (`args`, in `cwd`) and which `path` the user has open.
 * `caller` is the path under which the other frames of that file must come back, if not the same.
 */
const LAYOUTS = {
  'spaces and letters beyond ASCII': (root) => ({
    path: write(join(root, 'mön dossier/π 1.c')),
    cwd: join(root, 'mön dossier'),
    args: ['π 1.c'],
  }),
  'a workspace behind a symlink': (root) => {
    write(join(root, 'real/a.c'));
    symlinkSync('real', join(root, 'link'));
    return { path: join(root, 'link/a.c'), cwd: join(root, 'real'), args: ['a.c'] };
  },
  'a build behind a symlink': (root) => {
    symlinkSync('real', join(root, 'link'));
    return { path: write(join(root, 'real/a.c')), cwd: root, args: [join(root, 'link/a.c')] };
  },
  'an out-of-tree build, with ..': (root) => ({
    path: write(join(root, 'src/a.c')),
    cwd: dirname(write(join(root, 'out/debug/keep'))),
    args: ['../../src/../src/./a.c'],
  }),
  'a build folder that is a symlink, with ..': (root) => {
    write(join(root, 'disk/out/keep'));
    symlinkSync('disk/out', join(root, 'out'));
    return { path: write(join(root, 'disk/src/a.c')), cwd: join(root, 'out'), args: ['../src/a.c'] };
  },
  '-ffile-prefix-map to a dot': (root) => ({
    path: write(join(root, 'src/a.c')),
    cwd: root,
    args: [`-ffile-prefix-map=${root}=.`, 'src/a.c'],
  }),
  '-ffile-prefix-map to another folder, with sourceMap': (root) => ({
    path: write(join(root, 'src/a.c')),
    cwd: root,
    args: [`-ffile-prefix-map=${root}=/build`, 'src/a.c'],
    config: { sourceMap: { '/build': root } },
  }),
  'CRLF, a byte-order mark and Latin-1': (root) => {
    const bytes = Buffer.from(TEXT.replace('\n', ' // café\n').replaceAll('\n', '\r\n'), 'latin1');
    return { path: write(join(root, 'a.c'), Buffer.concat([Buffer.from('\ufeff'), bytes])), cwd: root, args: ['a.c'] };
  },
  'two files with one name': (root) => {
    write(
      join(root, 'one/a.c'),
      TEXT.replace('int total', 'static int total')
        .replace('int main', '__attribute__((constructor)) int early')
        .replace('"three"', '"other"'),
    );
    return { path: write(join(root, 'two/a.c')), cwd: root, args: ['one/a.c', 'two/a.c'] };
  },
};

async function stoppedIn(program, path, config) {
  const client = newClient();
  await client.start({ program, ...config }, async () => {
    const [{ verified, source, message }] = (
      await client.request('setBreakpoints', { source: { path }, breakpoints: [{ line: LINE }] })
    ).breakpoints;
    assert.deepEqual([verified, source?.path], [true, path], message);
  });
  await client.stopped();
  return client;
}

describe('sources as people have them', () => {
  for (const compiler of ['gcc', 'clang-22']) {
    for (const [title, lay] of Object.entries(LAYOUTS)) {
      it(`${title} (${compiler})`, async function () {
        needs(this, compiler);
        const root = scratchFolder();
        const { path, cwd, args, config } = lay(root);
        execFileSync(compiler, ['-g', '-w', '-o', join(root, 'program'), ...args], {
          cwd,
          env: { ...process.env, PWD: cwd },
        });
        const client = await stoppedIn(join(root, 'program'), path, config);
        assert.deepEqual(
          (await client.stack()).map(({ source }) => source.path),
          [path, path],
        );
        assert.equal(await client.evaluate('x'), '"three"');
      });
    }
  }

  for (const [title, flags] of Object.entries({
    'behind a symlink': [],
    'behind a symlink, built with relative paths': ['-ffile-prefix-map=ROOT=.'],
  })) {
    it(`gives files that have no breakpoint under the user's own path too, ${title}`, async () => {
      const root = scratchFolder();
      const [real, link] = [join(root, 'real'), join(root, 'link')];
      write(join(real, 'lib/a.c'), TEXT.replace('int main', 'int inner'));
      write(join(real, 'app/main.c'), 'int inner(void);\nint main(void) { return inner(); }\n');
      symlinkSync('real', link);
      execFileSync(
        'gcc',
        ['-g', '-o', 'program', ...flags.map((flag) => flag.replace('ROOT', real)), 'lib/a.c', 'app/main.c'],
        { cwd: real },
      );
      const client = await stoppedIn(join(link, 'program'), join(link, 'lib/a.c'));
      assert.equal((await client.stack()).at(-1).source.path, join(link, 'app/main.c'));

      const unprompted = newClient();
      await unprompted.start({ program: join(link, 'program'), cwd: link, stopOnEntry: true });
      assert.equal((await unprompted.stopped()).frame.source.path, join(link, 'app/main.c'));
    });
  }
});

describe('settings as people write them', () => {
  const program = () => compile('run-control/process.c');

  async function shown(config, options) {
    const client = newClient(undefined, options);
    await client.start({ program: program(), args: ['show'], ...config });
    await client.exitCode();
    return client.output();
  }

  const CLEAN = '# a comment\nexport FIRST="a b # c"\n\nSECOND=\'é\' # another\n';
  const FILES = {
    'quotes, comments and export': Buffer.from(CLEAN),
    'a line of spaces': Buffer.from(CLEAN.replace('\n\n', '\n  \t\n')),
    'comments after bare values': Buffer.from('FIRST="a b # c"\nSECOND=é # note\n'),
    CRLF: Buffer.from(CLEAN.replaceAll('\n', '\r\n')),
    'a byte-order mark': Buffer.from(`\ufeff${CLEAN.slice(12)}`),
    'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16(),
    'no last newline, and spaces': Buffer.from('  FIRST = "a b # c"  \nSECOND=é'),
  };
  for (const [title, bytes] of Object.entries(FILES)) {
    it(`reads an envFile with ${title}`, async () => {
      assert.match(await shown({ envFile: write(join(scratchFolder(), '.env'), bytes) }), /^ a b # c é /);
    });
  }

  it('names the line of an envFile that sets nothing, or leaves a quote open', async () => {
    for (const line of ['SECOND', 'SECOND="open']) {
      await assert.rejects(
        shown({ envFile: write(join(scratchFolder(), '.env'), `FIRST=1\n${line}\n`) }),
        /Line 2 of .* is not NAME=value/,
      );
    }
  });

  it('names an envFile in an encoding that it cannot tell', async () => {
    const envFile = write(join(scratchFolder(), '.env'), Buffer.from(CLEAN, 'latin1'));
    await assert.rejects(shown({ envFile }), /"envFile", is neither UTF-8 nor UTF-16/);
  });

  it('says how to write args that are neither a list nor one string', async () => {
    await assert.rejects(shown({ args: { show: 'one' } }), /"args" must be a list of strings, one for each argument/);
  });

  it('finds a program by a relative path, under ~, and on PATH', async () => {
    const [folder, name] = [dirname(program()), basename(program())];
    assert.match(await shown({ program: `./${name}`, cwd: folder }), /home/);
    assert.match(await shown({ program: `~/${name}` }, { env: { ...process.env, HOME: folder } }), /home/);
    assert.match(await shown({ program: name }, { env: { ...process.env, PATH: folder } }), /home/);
  });
});
