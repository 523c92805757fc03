// The kinds of value that a configuration key can have. Each is stated once for the schema, the check and the type.

export interface Shape {
  /** The TypeScript type, as source text. */
  readonly type: string;
  /** The JSON schema. It also admits other debuggers' forms, which the adapter converts before the check. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** Completes the error '"key" must be …'. */
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

type Test = Shape['accepts'];

/** The system ends a string at a NUL, so the rest would be lost without a word. */
const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');
const isPath: Test = (value) => isText(value) && value !== '';
const isListOf = (value: unknown, test: Test): value is unknown[] => Array.isArray(value) && value.every(test);
const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isTableOf = (value: unknown, test: Test): value is object => isTable(value) && Object.values(value).every(test);

const LIST_OF_STRINGS = { type: 'array', items: { type: 'string' } };

export const SWITCH: Shape = {
  type: 'boolean',
  schema: { type: 'boolean' },
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean',
};

export const PATH: Shape = { type: 'string', schema: { type: 'string' }, expected: 'a path', accepts: isPath };

export const PATHS: Shape = {
  type: 'readonly string[]',
  schema: LIST_OF_STRINGS,
  expected: 'a list of paths',
  accepts: (value) => isListOf(value, isText),
};

export const PATH_OR_PATHS: Shape = {
  type: 'string | readonly string[]',
  schema: { ...LIST_OF_STRINGS, type: ['string', 'array'] },
  expected: 'a path, or a list of paths',
  accepts: (value) => isText(value) || isListOf(value, isText),
};

export const ARGUMENTS: Shape = {
  ...PATHS,
  expected: 'a list of strings, one for each argument, such as ["--size", "3"]',
};

export const GLOBS: Shape = {
  ...PATHS,
  expected: 'a list of globs, such as ["third_party/**", "*.pb.cc"]',
  accepts: (value) => isListOf(value, (glob) => isText(glob) && /^!?[^!].{0,4096}$/s.test(glob)),
};

/** One of a few words, each with what it means. */
export function oneOf(meanings: Readonly<Record<string, string>>): Shape {
  const words = Object.keys(meanings);
  return {
    type: words.map((word) => `'${word}'`).join(' | '),
    schema: { type: 'string', enum: words, enumDescriptions: Object.values(meanings) },
    expected: `one of ${words.join(', ')}`,
    accepts: (value) => words.includes(value as string),
  };
}

export const ENVIRONMENT: Shape = {
  type: 'Readonly<Record<string, string | number | boolean | null>>',
  schema: { type: ['object', 'array'], additionalProperties: { type: ['string', 'number', 'boolean', 'null'] } },
  expected: 'an object such as { "NAME": "value" }',
  accepts: (value) =>
    isTableOf(value, (entry) => entry === null || isText(entry) || ['number', 'boolean'].includes(typeof entry)) &&
    Object.keys(value).every((name) => /^[^=\0]+$/.test(name)),
};

export const STREAMS: Shape = {
  type: 'readonly (string | null | { readonly append: string })[]',
  schema: {
    type: ['array', 'string'],
    items: { type: ['string', 'null', 'object'], properties: { append: { type: 'string' } } },
    maxItems: 3,
  },
  expected: 'a list of up to three paths or nulls',
  accepts: (value) =>
    isListOf(value, (entry) => entry === null || isText(entry) || (isTable(entry) && isPath(entry.append))) &&
    value.length <= 3,
};

export const FOLDER_MAP: Shape = {
  type: 'Readonly<Record<string, string>>',
  schema: { type: ['object', 'array'], additionalProperties: { type: ['string', 'null'] } },
  expected: 'an object such as { "/build/folder": "/local/folder" }',
  accepts: (value) => isTableOf(value, isText),
};

const ACTIONS = ['stop', 'pass', 'ignore'];

export const SIGNAL_ACTIONS: Shape = {
  type: 'Readonly<Record<string, SignalAction>>',
  schema: { type: 'object', additionalProperties: { enum: ACTIONS } },
  expected: 'an object whose values are "stop", "pass" or "ignore"',
  accepts: (value) => isTableOf(value, (entry) => ACTIONS.includes(entry as string)),
};

const isCount: Test = (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1 && value < 2 ** 31;

export const HISTORY: Shape = {
  type: 'boolean | { readonly stops?: number; readonly megabytes?: number }',
  schema: {
    type: ['boolean', 'object'],
    additionalProperties: false,
    properties: {
      stops: { type: 'integer', minimum: 1, description: 'How many earlier stops are kept. 100 by default.' },
      megabytes: { type: 'integer', minimum: 1, description: 'How much memory they may hold. 1024 by default.' },
    },
  },
  expected: 'true, false, or an object of whole numbers above 0 such as { "stops": 100, "megabytes": 1024 }',
  accepts: (value) =>
    typeof value === 'boolean' ||
    (isTableOf(value, isCount) && Object.keys(value).every((key) => key === 'stops' || key === 'megabytes')),
};

export const PROCESS_ID: Shape = {
  type: 'number | string',
  schema: { type: ['number', 'string'] },
  expected: 'the number of a process',
  accepts: (value) => (typeof value === 'number' || isText(value)) && /^\s*0*[1-9]\d{0,8}\s*$/.test(String(value)),
};

export const PIPE_TRANSPORT: Shape = {
  type: 'PipeTransport',
  schema: {
    type: 'object',
    required: ['pipeProgram'],
    properties: {
      pipeProgram: { type: 'string', description: 'The command that leads there, such as ssh or docker.' },
      pipeArgs: { ...LIST_OF_STRINGS, description: 'Its arguments.' },
      pipeCwd: { type: 'string', description: 'The folder in which it runs, on this machine.' },
      pipeEnv: { type: 'object', description: 'Added to its environment.' },
    },
  },
  expected: 'an object such as { "pipeProgram": "ssh", "pipeArgs": ["host"] }',
  accepts: (value) =>
    isTable(value) &&
    isPath(value.pipeProgram) &&
    isListOf(value.pipeArgs ?? [], isText) &&
    isText(value.pipeCwd ?? '') &&
    isTableOf(value.pipeEnv ?? {}, isText),
};

/** The adapter checks the members as it runs Cargo, so that an error can name the member. */
export const CARGO_TARGET: Shape = {
  type: 'Readonly<Record<string, unknown>>',
  schema: {
    type: ['object', 'array'],
    properties: {
      args: {
        ...LIST_OF_STRINGS,
        description: 'Cargo\'s arguments, such as ["build", "--bin", "server"] or ["test", "--lib"].',
      },
      cwd: { type: 'string', description: 'The folder in which Cargo runs.' },
      env: { type: 'object', description: "Added to Cargo's environment." },
      filter: {
        type: 'object',
        description: 'Chooses one program where Cargo builds several.',
        properties: { name: { type: 'string' }, kind: { type: 'string' } },
      },
    },
  },
  expected: 'an object such as { "args": ["build", "--bin", "NAME"] }',
  accepts: isTable,
};
