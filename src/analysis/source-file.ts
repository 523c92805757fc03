// A source text beside the debug information that was made from it: which variable does each name in it mean?
import { At, Tag } from '../dwarf/constants';
import { cached, lastAtMost, once } from '../support/collections';
import type { Block } from '../symtab/block';
import { symtabsNamed } from '../symtab/sources/file-search';
import { lookupName, thisOf } from '../symtab/lookup/lookup';
import type { Program } from '../symtab/program';
import type { DebugSymbol } from '../symtab/symbol';
import type { Symtab } from '../symtab/symtab';
import { CGrammar, type Grammar, type TokenRange, RustGrammar } from './declaration-scope';
import { collectFunctions, type SourceFunction, type SourceVariable } from './source-function';
import { type Token, tokenize, TokenWalker } from './tokens';

/** Where a variable is declared in the text. */
export interface Declaration {
  readonly variable: SourceVariable;
  /** Undefined if a macro declares it. */
  readonly token: Token | undefined;
  /** @internal */
  readonly extent: TokenRange;
}

/** What a name in the text refers to: a local, a variable outside functions, or a member of `this`. */
export type Meaning =
  | { readonly kind: 'local'; readonly declaration: Declaration }
  | { readonly kind: 'non-local'; readonly symbol: DebugSymbol }
  | { readonly kind: 'member'; readonly within: SourceFunction };

/** What looks like a declaration within a function. `at` is the index of its name. */
type Guess = TokenRange & { readonly at: number };

/** The symtab of a source file in each unit that uses it. System libraries are not searched. */
export function symtabsOfFile(program: Program, path: string): Symtab[] {
  return program.ownObjfiles.flatMap((objfile) => symtabsNamed(objfile, path));
}

/** The text of a source file, matched with the functions and variables that its debug information describes. */
export class SourceFile {
  readonly tokens: readonly Token[];
  /** @internal */
  readonly walk: TokenWalker;
  private readonly grammar: Grammar;
  private readonly found = new Map<string, SourceFunction>();
  private readonly declarations = new Map<SourceFunction, Declaration[]>();
  private readonly ends = new Map<SourceFunction, number>();
  private readonly guesses = new Map<string, Guess[]>();

  /** Call `add` with each of the file's symtabs before using any other method. */
  constructor(
    text: string,
    private readonly primary: Symtab,
  ) {
    const isRust = primary.compunit.language === 'rust';
    this.tokens = tokenize(text, isRust);
    this.walk = new TokenWalker(this.tokens);
    this.grammar = isRust ? new RustGrammar(this.tokens) : new CGrammar(this.tokens);
  }

  add(symtab: Symtab): void {
    collectFunctions(symtab, this.found);
  }

  /** The functions that are written in the text and produced code, in the order of their lines. */
  readonly functions = once(() =>
    [...this.found.values()].filter(({ isImplicit }) => !isImplicit).sort((a, b) => a.line - b.line),
  );

  /** The tokens from one line to another, both included. */
  between(first: number, last: number): readonly Token[] {
    return this.tokens.slice(this.lastIndexOn(first - 1) + 1, this.lastIndexOn(last) + 1);
  }

  nameAt(line: number, character: number): Token | undefined {
    return this.between(line, line).find(
      (token) => token.isName && token.character <= character && character <= token.character + token.text.length,
    );
  }

  declarationsIn(owner: SourceFunction): Declaration[] {
    return cached(this.declarations, owner, () => owner.variables().flatMap((variable) => this.place(variable) ?? []));
  }

  /** Whether each variable of a function is still where the compiler saw it, so that an edit was somewhere else. */
  isInStep(owner: SourceFunction): boolean {
    const inPlace = this.declarationsIn(owner).filter(({ token, variable }) => token?.line === variable.line);
    return inPlace.length === owner.variables().length;
  }

  /** What a name refers to. Undefined for anything but a variable that the debug information describes. */
  meaningOf(name: Token): Meaning | undefined {
    const before = this.walk.textAt(name.index - 1);
    if (!name.isName || before === '.' || before === '->' || this.walk.textAt(name.index + 1) === '::')
      return undefined;
    if (before === '::') return this.nonLocal(name);
    const declaration = this.candidatesFor(name).find(({ token }) => token === name);
    return declaration ? { kind: 'local', declaration } : this.resolve(name, name.index);
  }

  /** What the name of a declaration would mean without it. */
  hiddenBy({ token }: Declaration): Meaning | undefined {
    return token && this.resolve(token, token.index - 1);
  }

  /** The functions that contain a token, innermost first. There are several if one is a lambda or a closure. */
  functionsAround(token: Token): SourceFunction[] {
    const all = this.functions();
    const around = new Set<SourceFunction>();
    for (let at: Token | undefined = token; at; at = at.parent) {
      const last = lastAtMost(all.length, (index) => all[index].line, at.line);
      for (let index = last; index >= 0 && all[index].line === all[last].line; index--) around.add(all[index]);
    }
    return [...around].filter((candidate) => token.index <= this.endOf(candidate));
  }

  /** `latest` is the index of the last token that may be the declaration. */
  private resolve(name: Token, latest: number): Meaning | undefined {
    const covers = ({ first, last }: TokenRange): boolean => first <= name.index && name.index <= last;
    const startOf = ({ token, extent }: Declaration): number => token?.index ?? extent.first;
    const declaration = this.candidatesFor(name)
      .filter((candidate) => covers(candidate.extent) && startOf(candidate) <= latest)
      .sort((a, b) => startOf(a) - startOf(b))
      .at(-1);
    // The compiler may have dropped a variable altogether. Its name must not be taken for the one further out.
    const isRust = this.grammar instanceof RustGrammar;
    const hides = (guess: Guess): boolean => {
      if (guess.at > latest || (guess.at !== name.index && !covers(guess))) return false;
      // Only Rust can declare a name twice in one scope.
      return !declaration || (guess.at > startOf(declaration) && (isRust || guess.last !== declaration.extent.last));
    };
    if (this.guessedDeclarations(name.text).some(hides)) return this.nonLocalDeclaredBy(name);
    return declaration ? { kind: 'local', declaration } : this.nonLocal(name);
  }

  private candidatesFor(name: Token): Declaration[] {
    return this.functionsAround(name)
      .flatMap((owner) => this.declarationsIn(owner))
      .filter(({ variable }) => variable.identifier === name.text);
  }

  private guessedDeclarations(identifier: string): Guess[] {
    return cached(this.guesses, identifier, () =>
      (this.names().get(identifier) ?? []).flatMap((token) => {
        const extent = this.grammar.surelyDeclares(token) ? this.grammar.scopeOf(token) : undefined;
        const isInFunction = token.parent?.text === '(' || this.functionsAround(token).length > 0;
        return extent && isInFunction ? [{ ...extent, at: token.index }] : [];
      }),
    );
  }

  private nonLocalDeclaredBy(name: Token): Meaning | undefined {
    const meaning = this.nonLocal(name);
    return meaning?.kind === 'non-local' && meaning.symbol.line === name.line ? meaning : undefined;
  }

  private nonLocal(name: Token): Meaning | undefined {
    const within = this.functionsAround(name).at(0);
    const block: Block = within?.examined().at(0) ?? this.primary.compunit.staticBlock;
    let [first, written] = [name.index, name.text];
    while (this.walk.textAt(first - 1) === '::') {
      const scope = this.tokens[first - 2] as Token | undefined;
      const isScope = scope?.isName && scope.text !== 'return';
      [first, written] = isScope ? [first - 2, `${scope.text}::${written}`] : [-1, `::${written}`];
    }
    if (within && written === name.text && hasField(block, written)) return { kind: 'member', within };
    // A name that its own unit does not know is not looked for elsewhere, which would index the whole program.
    const named = block.compunit.fileScope().named(name.text);
    if (!named.some(({ tag }) => tag === Tag.variable)) return undefined;
    const { symbol } = lookupName(block.owner.program.objfiles, written, { block }, (found) => !found.block.die);
    if (!symbol?.isObject) return undefined;
    // Outside the functions that left code, the name may well be a member's or a parameter's.
    return within || symbol.line === name.line ? { kind: 'non-local', symbol } : undefined;
  }

  private place(variable: SourceVariable): Declaration | undefined {
    const { identifier, line, ordinal, symbols } = variable;
    const [symbol] = symbols;
    // rustc may give a parameter the line of its function.
    const last = symbol.isArgument ? this.tokens.at(this.bodyOf(variable.owner))?.line : line;
    const candidates = this.between(line, Math.max(line, last ?? line)).filter(
      (token) => token.text === identifier && this.grammar.scopeOf(token),
    );
    // rustc gives what a closure captures the line of the variable that is captured.
    const isCapture = symbol.line === undefined || line < variable.owner.line;
    const isWritten = !isCapture && !symbol.die.holderOf(At.artificial);
    const sure = candidates.filter((token) => this.grammar.surelyDeclares(token));
    const column = symbol.die.holderOf(At.decl_column)?.number(At.decl_column);
    const token =
      candidates.find(({ character }) => character + 1 === column) ?? sure.at(ordinal) ?? candidates.at(ordinal);
    const extent = token && isWritten ? this.grammar.scopeOf(token) : undefined;
    if (extent) return { variable, token, extent };

    // What a macro declares for its own use cannot be named outside it.
    const { endLine = line, kind } = symbol.block;
    if (kind === 'lexical' && (endLine <= line || this.grammar instanceof RustGrammar)) return undefined;
    const end = kind === 'lexical' ? this.lastIndexOn(endLine) : this.endOf(variable.owner);
    const first = isCapture ? this.bodyOf(variable.owner) : this.lastIndexOn(line - 1) + 1;
    return { variable, token: undefined, extent: { first, last: end } };
  }

  /** The index of the brace that opens a function's body, or of whatever comes first if there is none. */
  private bodyOf({ line, symbol }: SourceFunction): number {
    const start = this.lastIndexOn(line - 1) + 1;
    const words = this.between(line, line);
    const isClosure = /^(operator\(\)|\{closure)/.test(symbol.identifier);
    const head = words.find(({ text }) =>
      isClosure ? text === '[' || text === '|' : symbol.identifier.startsWith(text),
    );
    let brace = this.walk.forward(head?.index ?? start, '{', ';');
    // The braces of a constructor's initialisers come before it.
    const isInitializer = (at: number): boolean =>
      this.walk.textAt(at) === '{' && [',', '{'].includes(this.walk.textAt(this.walk.endOf(at) + 1));
    while (!isClosure && isInitializer(brace)) brace = this.walk.forward(this.walk.endOf(brace) + 1, '{', ';');
    return brace;
  }

  private endOf(owner: SourceFunction): number {
    return cached(this.ends, owner, () => {
      const end = this.walk.endOf(this.bodyOf(owner));
      return end < this.tokens.length ? end : this.lastIndexOn(owner.examined().at(0)?.endLine ?? owner.line);
    });
  }

  private lastIndexOn(line: number): number {
    return lastAtMost(this.tokens.length, (index) => this.tokens[index].line, line);
  }

  private readonly names = once(() => {
    const byText = new Map<string, Token[]>();
    for (const token of this.tokens) if (token.isName) cached(byText, token.text, () => []).push(token);
    return byText;
  });
}

/** Whether a name in a member function is a data member of `this`. It looks no further than the class. */
function hasField(block: Block, name: string): boolean {
  const pointer = thisOf(block)?.type?.resolved;
  const classes = new Set(pointer?.kind === 'pointer' ? [pointer.target.resolved] : []);
  for (const type of classes) {
    for (const field of type.kind === 'struct' ? type.fields : []) {
      if (field.role === 'base' || field.name === undefined) classes.add(field.type.resolved);
      else if (field.role === 'member' && field.name === name) return true;
    }
  }
  return false;
}
