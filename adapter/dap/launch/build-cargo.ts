// `cargo`: building a Cargo target, and learning from Cargo's messages where it went.
import { dirname } from 'node:path';
import { DebuggerError } from '../../../src/index';
import { type BuildHooks, pathIn, runTool, stringsIn } from './build-tool';
import { isTable, type Written } from './translation';

interface Artifact {
  readonly executable: string;
  readonly manifest_path: string;
  readonly target: { readonly name: string; readonly kind: readonly string[] };
  readonly profile: { readonly test: boolean };
}

/** How CodeLLDB's configurations refer to what was built. */
const PLACEHOLDER = '${cargo:program}';

export async function buildCargoTarget(configuration: Written, hooks: BuildHooks): Promise<Written> {
  const cargo = Array.isArray(configuration.cargo) ? { args: configuration.cargo } : configuration.cargo;
  if (!isTable(cargo))
    throw new DebuggerError('"cargo" must be an object such as { "args": ["build", "--bin", "NAME"] }.');
  const { building, passedOn, isTest } = splitArguments(stringsIn(cargo.args, 'cargo.args'));
  const artifacts: Artifact[] = [];
  const tool = {
    command: 'cargo',
    args: [...building, '--message-format=json-render-diagnostics'],
    cwd: pathIn(cargo.cwd, 'cargo.cwd', pathIn(configuration.cwd, 'cwd')),
    env: isTable(cargo.env) ? (cargo.env as NodeJS.ProcessEnv) : undefined,
    onLine: (line: string) => artifacts.push(...artifactIn(line)),
  };
  await runTool('The Cargo target', tool, hooks);

  // For an integration test, Cargo also builds the package's programs.
  const wanted = artifacts.filter(({ profile }) => profile.test || !isTest);
  const { executable, manifest_path } = choose(wanted, isTable(cargo.filter) ? cargo.filter : {});
  const fill = (value: unknown): unknown =>
    typeof value === 'string' ? value.replaceAll(PLACEHOLDER, () => executable) : value;
  return {
    ...configuration,
    program: fill(configuration.program) ?? executable,
    args: [...passedOn, ...stringsIn(configuration.args, 'args').map(fill)],
    env: isTable(configuration.env ?? {})
      ? { CARGO_MANIFEST_DIR: dirname(manifest_path), ...(configuration.env as Written) }
      : configuration.env,
  };
}

/** Cargo must only build: running is our job. What follows `--` is the program's. */
function splitArguments(args: readonly string[]): { building: string[]; passedOn: string[]; isTest: boolean } {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const toolchain = args[0]?.startsWith('+') ? [args[0]] : [];
  const [command = 'build', ...flags] = args.slice(toolchain.length, end);
  const isTest = ['test', 't', 'bench'].includes(command);
  const noRun = isTest && !flags.includes('--no-run') ? ['--no-run'] : [];
  const building = [...toolchain, ['run', 'r'].includes(command) ? 'build' : command, ...flags, ...noRun];
  return { building, passedOn: args.slice(end + 1), isTest };
}

/** A procedural macro may print lines of its own among Cargo's. */
function artifactIn(line: string): Artifact[] {
  try {
    const message = JSON.parse(line) as Artifact & { reason?: string };
    return message.reason === 'compiler-artifact' && message.executable ? [message] : [];
  } catch {
    return [];
  }
}

function choose(artifacts: readonly Artifact[], { name, kind }: Written): Artifact {
  const plain = (text: unknown): string => String(text).replaceAll('-', '_');
  const matching = artifacts.filter(
    ({ target }) => (!name || plain(target.name) === plain(name)) && (!kind || target.kind.includes(kind as string)),
  );
  if (matching.length === 1) return matching[0];
  if (artifacts.length === 0)
    throw new DebuggerError('Cargo built no program; name one in "cargo.args" with --bin, --example or --test.');
  const names = (matching.length ? matching : artifacts)
    .map(({ target }) => `${target.name} (${target.kind[0]})`)
    .join(', ');
  throw new DebuggerError(
    matching.length
      ? `Cargo built several programs: ${names}; choose one in "cargo.args" or with "cargo.filter".`
      : `"cargo.filter" matches none of the programs that Cargo built: ${names}.`,
  );
}
