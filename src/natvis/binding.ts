// Binds a natvis entry to one type, which decides what `$T1` and the names of types and constants mean in its
// expressions.
import { Indexed } from '../dwarf/index/name-index';
import { evaluateTree, typeOfTree } from '../expression/evaluate';
import { valueOfName } from '../expression/names';
import { parse } from '../expression/syntax/parser';
import type { Node } from '../expression/syntax/syntax-tree';
import { cached, once } from '../support/collections';
import { attempt, fail } from '../support/errors';
import { objfileOf } from '../symtab/objfile';
import { builtinType, integerType, RUST_TYPES, standardTypedef } from '../symtab/types/builtin-types';
import type { Block } from '../symtab/block';
import { lookupName } from '../symtab/lookup/lookup';
import { splitName } from '../symtab/names/names';
import type { DebugSymbol, Domain } from '../symtab/symbol';
import { pathToBase, pathToMember } from '../symtab/types/type-relations';
import type { Type } from '../symtab/types/type';
import { follow } from '../values/members';
import type { Origin } from '../values/origin';
import { readSymbol } from '../values/variables/read-variable';
import { makeValue, type Value } from '../values/value';
import type { Entry, Match } from './catalog';
import { type Capture, identifierOf, match } from './type-pattern';
import type { Element, ElementProblem } from './xml';

/**
 * Matches what `substituted` rewrites. `$T1` and `$i` become identifiers, which the parser accepts wherever a type or a
 * variable can stand.
 */
const SUBSTITUTED = /"(?:[^"\\]|\\.)*"|\$\w+|\b__int(?:8|16|32|64)\b/gs;
const CAPTURE = /natvis\$T(\d+)/g;
const VISUAL_C_TYPES: Record<string, string | undefined> = {
  __int8: 'char',
  __int16: 'short',
  __int32: 'int',
  __int64: 'long',
};

/** The identifier that the parser sees for a variable such as `$i`. */
export function variableName(written: string): string {
  return written.replace(/^\$/, 'natvis$$');
}

/** Undoes `variableName` in a message, so that it has the names that the entry's author wrote. */
export function asWritten(text: string): string {
  return text.replaceAll('natvis$', '$');
}

export class Binding {
  readonly entry: Entry;
  /** The optional elements that do not fit this type. */
  readonly skipped = new Set<Element>();
  /**
   * The first problem in an element that has a `Condition`. It does not rule the entry out. Compilers describe only the
   * types that a program uses, so an entry for a tagged union may name missing types and still be right for every
   * object that exists.
   */
  conditionalProblem?: ElementProblem;
  private readonly captures: readonly Capture[];
  private readonly trees = new Map<string, Node>();
  private readonly types = new Map<string, Type | undefined>();
  private readonly constants = new Map<string, Value>();

  /** `origin` has no frame, so no local variable of the program is ever meant, and the language is C++. */
  constructor(
    { entry, captures }: Match,
    readonly type: Type,
    readonly origin: Origin,
  ) {
    [this.entry, this.captures] = [entry, captures];
  }

  /** Parses an expression of the entry. `isVariable` says which names hide types, and `typeOf` answers `decltype`. */
  parse(source: string, isVariable: (name: string) => boolean, typeOf: (node: Node) => Type): Node {
    const lookupType = (name: string): Type | undefined => (isVariable(name) ? undefined : this.typeNamed(name));
    const isConstant = (name: string): boolean => this.captureNamed(name) !== undefined;
    return cached(this.trees, source, () =>
      parse(this.substituted(source), lookupType, {
        language: 'c++',
        isVariable: (name) => isVariable(name) || isConstant(name),
        typeOf,
      }),
    );
  }

  /** A template argument, a static member, an enumerator or a global. */
  valueNamed(name: string): Value {
    const value = this.constants.get(name) ?? this.findValue(name);
    if (value.place.kind === 'none') this.constants.set(name, value);
    return value;
  }

  private findValue(name: string): Value {
    const { origin } = this;
    const capture = this.captureNamed(name);
    if (capture) return evaluateTree(this.parseArgument(capture.text), origin, { sideEffects: false });
    if (/^(true|false|nullptr|NULL)$/.test(name)) return valueOfName(origin, name);
    const symbol = this.lookUp(name, 'var', ({ addrClass }) => addrClass !== 'typedef');
    const value = symbol ? readSymbol(origin, symbol) : this.staticMember(name);
    if (value) return asNumberIfUnnamed(value);
    return fail(`${this.type.shortName} has no member named ${this.spelled(name)}, and there is no such global.`);
  }

  /** A static member that is only declared in its class, so that symbol lookup misses it. */
  private staticMember(name: string): Value | undefined {
    const path = splitName(name);
    const owner = path.length > 1 && path[0] ? this.typeNamed(path.slice(0, -1).join('::'))?.resolved : undefined;
    const fields = owner?.kind === 'struct' ? pathToMember(owner, path[path.length - 1]) : undefined;
    return fields?.at(-1)?.role === 'static'
      ? follow(makeValue(this.origin, owner!, Buffer.alloc(0)), fields)
      : undefined;
  }

  private typeNamed(name: string): Type | undefined {
    return cached(this.types, name, () => {
      const capture = this.captureNamed(name);
      if (capture) return capture.type ?? attempt(() => this.parseType(capture.text));
      const plain = name.replace(/^(struct|class|union|enum) /, '');
      const find = (domain: Domain): Type | undefined =>
        this.lookUp(plain, domain, ({ addrClass }) => addrClass === 'typedef')?.type;
      const described = builtinType(name) ?? (plain === name ? find('var') : undefined) ?? find('struct');
      if (described) return described;
      return Object.hasOwn(RUST_TYPES, name) ? RUST_TYPES[name] : (standardTypedef(name) ?? this.instanceNamed(plain));
    });
  }

  /**
   * Looks a name up in the class's scopes. System libraries are left out: most candidates do not exist, and searching
   * those libraries for each is slow.
   */
  private lookUp(name: string, domain: Domain, test: (symbol: DebugSymbol) => boolean): DebugSymbol | undefined {
    for (const candidate of this.candidates(name)) {
      const { symbol } = lookupName(this.origin.program.ownObjfiles, candidate, { block: this.block(), domain }, test);
      if (symbol) return symbol;
    }
    return undefined;
  }

  /** An instance of a template whose arguments Visual C++ spells in another way, such as 0 for `false`. */
  private instanceNamed(name: string): Type | undefined {
    const candidates = name.includes('<') ? this.candidates(name) : [];
    for (const objfile of candidates.length ? this.origin.program.ownObjfiles : []) {
      for (const die of objfile.indexed(identifierOf(name), Indexed.type)) {
        const type = objfile.types.of(die);
        if (candidates.some((candidate) => match(candidate, type.name))) return type;
      }
    }
    return undefined;
  }

  /** Parses a template argument as a type. Undefined if it is a constant. */
  private parseType(text: string): Type | undefined {
    const node = this.parseArgument(`sizeof(${text})`);
    return node.kind === 'sizeof' && 'resolved' in node.operand ? node.operand : undefined;
  }

  private parseArgument(text: string): Node {
    const typeOf = (node: Node): Type => typeOfTree(node, this.origin);
    return parse(text, (name) => this.typeNamed(name), { language: 'c++', typeOf });
  }

  /**
   * The qualified names that a name could mean in a member function: in the class, in its bases, and in the scopes
   * around it.
   */
  private candidates(written: string): string[] {
    const name = this.spelled(written);
    return name.startsWith('::') ? [name] : [...this.scopes().map((scope) => `${scope}::${name}`), name];
  }

  private readonly scopes = once((): string[] => {
    const type = this.type.resolved;
    if (type.kind !== 'struct' || type.definition.language === 'c') return [];
    const classes: string[] = [];
    // The test never passes, so it visits every base, depth first.
    pathToBase(type, ({ name }) => {
      classes.push(name);
      return false;
    });
    const path = splitName(type.name);
    return [...classes, ...path.slice(1).map((_, at) => path.slice(0, -1 - at).join('::'))];
  });

  /** The static block of the unit that describes the type. Lookups start there. */
  private block(): Block | undefined {
    const type = this.type.resolved;
    return type.kind === 'struct' ? objfileOf(type).compunitOf(type.definition.die.unit).staticBlock : undefined;
  }

  private substituted(source: string): string {
    return source.replace(SUBSTITUTED, (token) => {
      if (!token.startsWith('"')) return VISUAL_C_TYPES[token] ?? variableName(token);
      return token.replace(/\$T(\d+)/g, (_, number: string) => this.capture(number).text.replace(/["\\]/g, '\\$&'));
    });
  }

  private spelled(name: string): string {
    return asWritten(name.replace(CAPTURE, (_, number: string) => this.capture(number).text));
  }

  private captureNamed(name: string): Capture | undefined {
    const number = /^natvis\$T(\d+)$/.exec(name)?.[1];
    return number === undefined ? undefined : this.capture(number);
  }

  private capture(number: string): Capture {
    return this.captures[Number(number) - 1] ?? fail(`The name of the entry has no wildcard for $T${number}.`);
  }
}

/**
 * Shows an enumerator of an unnamed enumeration as a number, since `enum { size = 4 }` is an old way to declare a
 * constant.
 */
function asNumberIfUnnamed(value: Value): Value {
  const type = value.type.resolved;
  const isConstant = type.kind === 'enum' && type.name.endsWith('{…}') && value.address === undefined;
  const integer = isConstant && integerType(type.size, type.isSigned || value.toBigInt() < 2 ** 31);
  return integer ? value.from(integer, value.toBigInt()) : value;
}
