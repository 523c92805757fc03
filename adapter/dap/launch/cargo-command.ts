// Takes a Cargo command line apart, so that building and running can be asked for separately.

export interface CargoCommand {
  /** `+nightly` and Cargo's own options, which come before the subcommand. */
  readonly prefix: readonly string[];
  readonly subcommand: string;
  /** Each option of the subcommand, with its value if that is a separate argument. */
  readonly options: readonly (readonly string[])[];
  /** What Cargo passes to the program: a test filter or an argument, and all that follows `--`. */
  readonly passedOn: readonly string[];
  /** The compiler's flags, with the `--` before them. */
  readonly forCompiler: readonly string[];
}

const ALIASES = new Map([
  ['b', 'build'],
  ['r', 'run'],
  ['t', 'test'],
]);

/** The options of `build`, `run`, `test` and `bench` that take a value. */
const TAKES_VALUE =
  /^(-[a-z]*[pFjZCm]|--(package|exclude|bin|example|test|bench|features|jobs|profile|target|target-dir|manifest-path|lockfile-path|artifact-dir|config|color|message-format))$/;

export function parseCargoCommand(args: readonly string[]): CargoCommand {
  const isOption = ([first]: string[]): boolean => /^[-+]/.test(first);
  const items: string[][] = [];
  const unread = [...args];
  while (unread.length && unread[0] !== '--') {
    // From its first operand on, `cargo run` leaves everything to the program, even a `--`.
    if (!isOption(unread) && /^(run|r)$/.test(items.find((item) => !isOption(item))?.[0] ?? '')) break;
    items.push(unread.splice(0, TAKES_VALUE.test(unread[0]) ? 2 : 1));
  }
  const position = items.findIndex((item) => !isOption(item));
  const [name] = items[position] ?? ['build'];
  const subcommand = ALIASES.get(name) ?? name;
  const prefix = position < 0 ? items.filter(([first]) => first.startsWith('+')) : items.slice(0, position);
  const rest = items.filter((item, index) => index !== position && !prefix.includes(item));
  // Another subcommand's operands are its own business.
  const operands = ['test', 'bench'].includes(subcommand) ? rest.filter((item) => !isOption(item)) : [];
  // After `cargo rustc`, what follows `--` is for the compiler.
  const forCompiler = subcommand === 'rustc' ? unread.splice(0) : [];
  return {
    prefix: prefix.flat(),
    subcommand,
    options: rest.filter((item) => !operands.includes(item) && !/^--(no-run$|message-format)/.test(item[0])),
    passedOn: [...operands.flat(), ...unread.slice(unread[0] === '--' ? 1 : 0)],
    forCompiler,
  };
}

export function buildsTests({ subcommand }: CargoCommand): boolean {
  return subcommand === 'test' || subcommand === 'bench';
}

/** The arguments that build what the command would run, and report it as JSON. */
export function argumentsToBuild(command: CargoCommand): string[] {
  const { prefix, subcommand, options } = command;
  return [
    ...prefix,
    subcommand === 'run' ? 'build' : subcommand,
    ...options.flat(),
    ...(buildsTests(command) ? ['--no-run'] : []),
    '--message-format=json-render-diagnostics',
    ...command.forCompiler,
  ];
}

/** What Cargo's `compiler-artifact` message says of a program. */
export interface Artifact {
  readonly executable: string;
  readonly manifest_path: string;
  readonly package_id: string;
  readonly target: { readonly name: string; readonly kind: readonly string[] };
  readonly profile: { readonly test: boolean };
}

const ONLY_FOR_BUILDING = /^--(keep-going|no-fail-fast|timings|future-incompat-report|artifact-dir)(=|$)/;
const CHOOSES_TARGETS = /^--(lib|bins?|examples?|tests?|bench|benches|all-targets)(=|$)/;
const CHOOSES_PACKAGES = /^(-p|--(package|workspace|all|exclude)(=|$))/;

/**
 * The arguments that make Cargo run a program which the command has built, or with no `artifact`, the one that
 * `cargo run` chooses. Undefined for a subcommand that we do not know.
 */
export function argumentsToRun(command: CargoCommand, artifact?: Artifact): string[] | undefined {
  const { prefix, subcommand } = command;
  if (!['build', 'run', 'test', 'bench'].includes(subcommand)) return undefined;
  const options = command.options.filter(([name]) => !ONLY_FOR_BUILDING.test(name));
  if (!artifact || buildsTests(command)) return [...prefix, subcommand, ...options.flat()];
  if (artifact.profile.test) return [...prefix, 'test', ...options.flat()];
  // `cargo run` takes one target of at most one package.
  const packages = options.filter(([name]) => CHOOSES_PACKAGES.test(name));
  const isOnePackage = packages.length <= 1 && !/^--(workspace|all)$|[*?[]/.test(packages.flat().join(' '));
  return [
    ...prefix,
    'run',
    ...options.filter((option) => !CHOOSES_TARGETS.test(option[0]) && !packages.includes(option)).flat(),
    ...(isOnePackage ? packages.flat() : ['--package', artifact.package_id]),
    `--${artifact.target.kind[0] === 'example' ? 'example' : 'bin'}=${artifact.target.name}`,
  ];
}
