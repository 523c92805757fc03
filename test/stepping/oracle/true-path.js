// A program's true path: each instruction that ran, with what LLVM's tools say of it. Nothing here is Scopewalk's.
const { execFileSync, spawnSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { isAbsolute, join, resolve } = require('node:path');
const { compile, scratchFolder } = require('../../support/fixtures');

const TOOLS = ['gcc', 'nm', 'llvm-symbolizer-22', 'llvm-dwarfdump-22'];
/** Lazy binding would only make the path longer. */
const ENVIRONMENT = { LD_BIND_NOW: '1' };
const FIELDS = 6;
const JUMPS = [0xe9, 0xeb];
const CUT_SHORT = 2;

const keyOf = ({ file, line }) => `${file}:${line}`;
const output = (command, args, input) => execFileSync(command, args, { input, encoding: 'utf8', maxBuffer: 1 << 30 });

/** The rows of the line table at each of some addresses. */
function rowsAt(program, addresses) {
  const rows = new Map(addresses.map((address) => [address, []]));
  let [folders, files, index] = [[], [], 0];
  for (const text of output('llvm-dwarfdump-22', ['--debug-line', program]).split('\n')) {
    if (text.startsWith('0x')) {
      const [address, line, column, file] = text.split(/\s+/, 4).map(Number);
      const row = { file: files[file], line, column, isStatement: text.includes('is_stmt') };
      if (!text.includes('end_sequence')) rows.get(address)?.push(row);
      continue;
    }
    const [, key, number, value] = /^\s*(\w+)(?:\[\s*(\d+)\])?\s*[:=]?\s*"?([^"]*)/.exec(text) ?? [];
    if (key === 'debug_line') [folders, files] = [[], []];
    else if (key === 'include_directories') folders[number] = value;
    else if (key === 'file_names') index = number;
    else if (key === 'name') files[index] = value;
    else if (key === 'dir_index' && !isAbsolute(files[index])) files[index] = join(folders[value] ?? '', files[index]);
  }
  return rows;
}

/**
 * What is at each address. `levels` has the function, then the calls inlined into it, each with the line that it is at.
 * Two levels have the same `id` if they are the same copy of a function.
 */
function sitesAt(program, addresses, isUserFile) {
  const rows = rowsAt(program, addresses);
  const asked = addresses.map((address) => `0x${address.toString(16)}\n`).join('');
  const answers = output('llvm-symbolizer-22', [`--obj=${program}`, '--output-style=JSON', '--no-demangle'], asked);
  const siteOf = (text, index) => {
    let caller = '';
    const levels = JSON.parse(text)
      .Symbol.reverse()
      .map((frame) => {
        const [name, file] = [frame.FunctionName.replace(/\.cold.*/, ''), resolve(frame.FileName)];
        const id = `${caller}/${name}`;
        caller = `${id}:${frame.Line}:${frame.Column}:${frame.Discriminator}`;
        const isUser = isUserFile(resolve(frame.StartFileName || frame.FileName));
        return { id, name, file, line: frame.Line, column: frame.Column, firstLine: frame.StartLine, isUser };
      });
    return [addresses[index], { address: addresses[index], levels, rows: rows.get(addresses[index]) }];
  };
  return new Map(answers.trimEnd().split('\n').map(siteOf));
}

/** The function that each line is in, where its instructions leave no doubt. */
function functionsOfLines(sites) {
  const functions = new Map();
  for (const level of sites.flatMap(({ levels }) => levels).filter(({ isUser, line }) => isUser && line > 0)) {
    const [key, own] = [keyOf(level), `${level.file}:${level.firstLine}`];
    functions.set(key, functions.has(key) && functions.get(key) !== own ? undefined : own);
  }
  return functions;
}

function addressOfMain(program) {
  const symbols = output('nm', ['--demangle', program]);
  const [, address] = /^(\w+) [tT] \w+::main$/m.exec(symbols) ?? /^(\w+) T main$/m.exec(symbols);
  return parseInt(address, 16);
}

/** `moments` are the instructions of the executable, from the start of `main`. tracer.c describes their fields. */
function recordPath({ program, args = [], isUserFile, limit = 2_000_000 }) {
  const tracer = compile('stepping/tracer.c', { flags: ['-O1'] });
  const file = join(scratchFolder(), 'path');
  const start = addressOfMain(program);
  const { status, stderr } = spawnSync(tracer, [file, start, limit, program, ...args], {
    env: { ...process.env, ...ENVIRONMENT },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0 && status !== CUT_SHORT) throw new Error(`The tracer failed: ${stderr}`);
  const words = new Uint32Array(Uint8Array.from(readFileSync(file)).buffer);
  const sites = sitesAt(program, [...new Set(words.filter((_, index) => index % FIELDS === 0))], isUserFile);
  const moments = Array.from({ length: words.length / FIELDS }, (_, index) => {
    const [address, stack, call, depth, landed, opcode] = words.subarray(index * FIELDS);
    sites.get(address).isJump = JUMPS.includes(opcode);
    return { site: sites.get(address), stack, call, depth, hasLanded: landed !== 0 };
  });
  return {
    start,
    moments,
    sites: [...sites.values()],
    functions: functionsOfLines([...sites.values()]),
    isWhole: status === 0,
  };
}

module.exports = { ENVIRONMENT, keyOf, recordPath, TOOLS };
