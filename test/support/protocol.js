// Checks what the adapter sends against the Debug Adapter Protocol, as `@vscode/debugprotocol` declares it.
const { readFileSync } = require('node:fs');

const DECLARATIONS = require.resolve('@vscode/debugprotocol/lib/debugProtocol.d.ts');

/** Any other property that the protocol does not declare is taken for a misspelling. */
const OUR_PROPERTIES = ['ProcessEvent.body.sourceMap'];
/** The declarations say `number` for all, but the protocol's schema has every other one as an integer. */
const FRACTIONS = /\.percentage$/;
/** What a client must have said in `initialize` before it is sent each of these events and requests. */
const NEEDS = {
  invalidated: 'supportsInvalidatedEvent',
  memory: 'supportsMemoryEvent',
  progressStart: 'supportsProgressReporting',
  progressUpdate: 'supportsProgressReporting',
  progressEnd: 'supportsProgressReporting',
  runInTerminal: 'supportsRunInTerminalRequest',
  startDebugging: 'supportsStartDebuggingRequest',
};

let checks;

/** The check of each declared type, by its name. A check takes a value and its path, and returns what is wrong. */
function declaredChecks() {
  const ts = require('typescript');
  const file = ts.createSourceFile(DECLARATIONS, readFileSync(DECLARATIONS, 'utf8'), ts.ScriptTarget.Latest);
  const { statements } = file.statements.find(ts.isModuleDeclaration).body;
  const declarations = new Map(statements.map((node) => [node.name.text, node]));
  const basesOf = (node) => node.heritageClauses?.[0].types.map(({ expression }) => expression.text) ?? [];
  const membersOf = (node) => [...basesOf(node).flatMap((name) => membersOf(declarations.get(name))), ...node.members];

  function checkOf(node) {
    if (ts.isTypeReferenceNode(node)) return (value, path) => all.get(node.typeName.text)(value, path);
    if (ts.isTypeAliasDeclaration(node) || ts.isParenthesizedTypeNode(node)) return checkOf(node.type);
    if (ts.isArrayTypeNode(node)) return arrayCheck(checkOf(node.elementType));
    if (ts.isInterfaceDeclaration(node) || ts.isTypeLiteralNode(node)) {
      const members = membersOf(node).map((member) => ({
        name: member.name?.text,
        isRequired: member.name && !member.questionToken,
        check: checkOf(member.type),
      }));
      return objectCheck(new Map(members.map((member) => [member.name, member])));
    }
    const text = node.getText(file);
    if (ts.isUnionTypeNode(node)) {
      const choices = node.types.map(checkOf);
      return expecting(text, (value, path) => choices.some((check) => check(value, path).length === 0));
    }
    if (ts.isLiteralTypeNode(node)) return expecting(text, (value) => value === (node.literal.text ?? null));
    if (text === 'any') return () => [];
    if (text === 'string' || text === 'boolean') return expecting(text, (value) => typeof value === text);
    if (text !== 'number') throw new Error(`The protocol check does not know the type ${text}.`);
    return expecting('integer', (value, path) =>
      (FRACTIONS.test(path) ? Number.isFinite : Number.isSafeInteger)(value),
    );
  }

  const all = new Map([...declarations].map(([name, node]) => [name, checkOf(node)]));
  return all;
}

function expecting(expected, test) {
  return (value, path) => (test(value, path) ? [] : [`${path} is ${JSON.stringify(value)}, not ${expected}`]);
}

function arrayCheck(check) {
  return (value, path) =>
    Array.isArray(value) ? value.flatMap((item) => check(item, `${path}[]`)) : [`${path} is not an array`];
}

/** The member with no name is the index signature. */
function objectCheck(members) {
  const required = [...members.values()].filter(({ isRequired }) => isRequired).map(({ name }) => name);
  return (value, path) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return [`${path} is not an object`];
    const problems = required.filter((name) => !(name in value)).map((name) => `${path}.${name} is missing`);
    for (const [name, item] of Object.entries(value)) {
      const [member, own] = [members.get(name) ?? members.get(undefined), `${path}.${name}`];
      if (member) problems.push(...member.check(item, own));
      else if (!OUR_PROPERTIES.includes(own)) problems.push(`${own} is not in the protocol`);
    }
    return problems;
  };
}

function typeNameOf({ type, event, command, success }) {
  if (type === 'response' && success === false) return 'ErrorResponse';
  if (type === 'response' && command?.startsWith('scopewalk/')) return 'Response';
  if (type === 'event' && event?.startsWith('scopewalk/')) return 'Event';
  return [event ?? command, type].map((word) => String(word).replace(/^./, (letter) => letter.toUpperCase())).join('');
}

/** Follows one conversation, since some rules are about what went before. */
class ProtocolCheck {
  #supported = {};
  /** The command of each request that has no response yet, by its number. */
  #unanswered = new Map();
  #lastSeq = 0;

  sent({ type, seq, command, arguments: args }) {
    if (type === 'request') this.#unanswered.set(seq, command);
    if (command === 'initialize') this.#supported = args ?? {};
  }

  /** A sentence for each rule that a message from the adapter breaks. */
  problemsOf(message) {
    const { type, seq, event, command, request_seq: answered } = message;
    const name = typeNameOf(message);
    const problems = (checks ??= declaredChecks()).get(name)?.(message, name) ?? [`${name} is not in the protocol`];
    if (seq !== this.#lastSeq + 1) problems.push(`${name}.seq is ${seq}, after ${this.#lastSeq}`);
    this.#lastSeq = seq;
    if (type === 'response') {
      if (this.#unanswered.get(answered) !== command) problems.push(`${name} answers no request that is waiting`);
      this.#unanswered.delete(answered);
    } else {
      const needed = NEEDS[event ?? command];
      if (needed && !this.#supported[needed]) problems.push(`${name} needs a client with ${needed}`);
    }
    return problems;
  }
}

module.exports = { ProtocolCheck };
