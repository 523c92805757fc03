// Builds the target that `cargo` names, and has it started the way `cargo run` or `cargo test` would start it.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DebuggerError, ignore, messageOf } from '../../../src/index';
import { type BuildHooks, runTool, type Tool } from './build-tool';
import { argumentsToBuild, argumentsToRun, type Artifact, buildsTests, parseCargoCommand } from './cargo-command';
import { askCargo, type CargoStart } from './cargo-runner';
import { isTable, pathIn, stringsIn, variablesInFile, type Written } from './written';

/** How CodeLLDB's configurations refer to what was built. */
const PLACEHOLDER = '${cargo:program}';

export async function buildCargoTarget(configuration: Written, hooks: BuildHooks): Promise<Written> {
  const { cargo } = configuration;
  if (!isTable(cargo))
    throw new DebuggerError('"cargo" must be an object such as { "args": ["build", "--bin", "NAME"] }.');
  const command = parseCargoCommand(stringsIn(cargo.args, 'cargo.args'));
  const cargoWith = (args: readonly string[]): Tool => ({
    command: 'cargo',
    args,
    cwd: pathIn(cargo.cwd, 'cargo.cwd', pathIn(configuration.cwd, 'cwd')),
    env: isTable(cargo.env) ? (cargo.env as NodeJS.ProcessEnv) : undefined,
  });
  const build = cargoWith(argumentsToBuild(command));
  // For an integration test, Cargo also builds the package's programs.
  const built = (await artifactsOf(build, hooks)).filter(({ profile }) => profile.test || !buildsTests(command));
  // What was built is a library, which the configuration's own program loads.
  if (!built.length && typeof configuration.program === 'string' && !configuration.program.includes(PLACEHOLDER))
    return configuration;

  const isCargosChoice = command.subcommand === 'run' && !cargo.filter && built.length > 1;
  const candidates = isCargosChoice ? built : [choose(built, isTable(cargo.filter) ? cargo.filter : {})];
  const run = argumentsToRun(command, isCargosChoice ? undefined : candidates[0]);
  let start: CargoStart | undefined;
  // The paths in Cargo's variables would mean nothing on another machine.
  if (run && !configuration.pipeTransport) {
    const executables = candidates.map(({ executable }) => executable);
    start = await askCargo(cargoWith(run), executables, hooks).catch((error: unknown) => {
      if (!(error instanceof DebuggerError)) throw error;
      if (!isCargosChoice) hooks.print(`The program starts without Cargo's variables. ${messageOf(error)}\n`);
      return undefined;
    });
    // `cargo run` may have chosen other features than `cargo build --workspace` did, and replaced the program.
    if (command.subcommand === 'build') await artifactsOf(build, { ...hooks, print: () => undefined });
  }
  const artifact = candidates.find(({ executable }) => executable === start?.executable) ?? choose(candidates, {});
  return withProgram(configuration, artifact, command.passedOn, start);
}

function withProgram(
  configuration: Written,
  { executable, manifest_path, profile }: Artifact,
  passedOn: readonly string[],
  start: CargoStart | undefined,
): Written {
  const fill = (value: unknown): unknown =>
    typeof value === 'string' ? value.replaceAll(PLACEHOLDER, () => executable) : value;
  const { env = {} } = configuration;
  const cargosVariables = start?.env ?? { CARGO_MANIFEST_DIR: dirname(manifest_path) };
  const usesCargosFolder = start && (!configuration.cwd || (profile.test && isProjectFolder(configuration, start)));
  return {
    programCwd: usesCargosFolder ? start.cwd : undefined,
    ...configuration,
    program: fill(configuration.program) ?? executable,
    args: [...passedOn, ...(start?.args ?? []), ...stringsIn(configuration.args, 'args').map(fill)],
    env: isTable(env) ? { ...cargosVariables, ...variablesInFile(configuration), ...env } : env,
  };
}

/** Editors fill in `cwd` with the project's folder. Any other folder was chosen for the test, and so it stays. */
function isProjectFolder(configuration: Written, start: CargoStart): boolean {
  const cwd = realpathSync(pathIn(configuration.cwd, 'cwd'));
  return join(start.cwd, '/').startsWith(join(cwd, '/')) || existsSync(join(cwd, 'Cargo.toml'));
}

async function artifactsOf(build: Tool, hooks: BuildHooks): Promise<Artifact[]> {
  const artifacts: Artifact[] = [];
  await runTool('The Cargo target', { ...build, onLine: (line) => artifacts.push(...artifactIn(line)) }, hooks);
  return artifacts;
}

function artifactIn(line: string): Artifact[] {
  try {
    const message = JSON.parse(line) as Artifact & { reason?: string };
    return message.reason === 'compiler-artifact' && message.executable ? [message] : [];
  } catch (error) {
    // A procedural macro may print lines of its own among Cargo's.
    ignore(error);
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
