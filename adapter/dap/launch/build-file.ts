// Compiles the one file that `sourceFile` names. The program goes in the cache, so it overwrites nothing of the user's.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, extname, join, parse } from 'node:path';
import { DebuggerError } from '../../../src/index';
import { type BuildHooks, runTool } from './build-tool';
import { pathIn, stringsIn, type Written } from './written';

const CPP_EXTENSIONS = ['.cpp', '.cc', '.cxx', '.c++', '.C'];

export async function buildSourceFile(configuration: Written, hooks: BuildHooks): Promise<Written> {
  const cwd = pathIn(configuration.cwd, 'cwd');
  const source = pathIn(configuration.sourceFile, 'sourceFile', cwd);
  if (!existsSync(source)) throw new DebuggerError(`${source}, given in "sourceFile", does not exist.`);
  const extra = stringsIn(configuration.compilerArgs, 'compilerArgs');
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'scopewalk', 'builds');
  const program = join(cache, createHash('sha256').update(source).digest('hex').slice(0, 16), parse(source).name);
  const [command, ...args] = commandFor(source, extra);
  mkdirSync(dirname(program), { recursive: true });
  await runTool(basename(source), { command, args: [...args, '-o', program], cwd }, hooks);
  return { ...configuration, program };
}

function commandFor(source: string, extra: readonly string[]): string[] {
  const { dir, name } = parse(source);
  const extension = extname(source);
  const words = (setting: string | undefined, standard: string): string[] => (setting?.trim() || standard).split(/\s+/);
  const flags = ['-g', '-O0', '-pthread', source, ...extra, '-lm'];
  if (extension === '.c') return [...words(process.env.CC, 'cc'), ...flags];
  if (CPP_EXTENSIONS.includes(extension)) return [...words(process.env.CXX, 'c++'), ...flags];
  if (extension !== '.rs')
    throw new DebuggerError(
      `${name}${extension} in ${dir} cannot be built: "sourceFile" takes a C, C++ or Rust source file.`,
    );
  const edition = extra.some((flag) => flag.startsWith('--edition')) ? [] : ['--edition=2021'];
  return ['rustc', '-g', ...edition, `--crate-name=${name.replace(/\W/g, '_')}`, source, ...extra];
}
