// Symbols. Each property is read from the symbol's DWARF entry on first use.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { type AddressClass, addressClassOf } from './address-class';
import type { Block } from './block';
import { TAGGED_TYPE_TAGS } from './block-contents';
import type { CompunitSymtab } from './compunit';
import { headOfActor, rampOfActor } from './coroutines/gcc-actor';
import { declarationOf, qualifiedName, scopesOf, statedLinkageName } from './names/names';
import type { Objfile } from './objfile';
import { Owned } from './owned';
import { withoutMacroScopes } from './names/rust-thread-locals';
import type { Symtab } from './symtab';
import type { Type } from './types/type';
import { parameterList } from './types/type-names';
import type { Frame, Value } from './value-access';

/** Which kind of name a symbol is. In C, `struct point`, a variable `point` and a label `point` can all exist at once. */
export type Domain = 'undef' | 'var' | 'struct' | 'label';

/** A named thing in the program: a variable, function, type, enumerator, label or namespace. */
export class DebugSymbol extends Owned {
  private shortName?: string;
  private fullName?: string;
  private signature?: string;
  private addressClass?: AddressClass;
  private ownType?: Type;
  private file?: Symtab;
  /** 0 if the symbol has no line. */
  private lineNumber?: number;

  /** @internal */
  constructor(
    private readonly unit: CompunitSymtab,
    /** @internal */ readonly die: Die,
    /** The block that declares it, if that is within a function. */
    private readonly localBlock?: Block,
  ) {
    super();
  }

  /** Its own name, without scopes: `peek`. */
  get identifier(): string {
    return (this.valid.shortName ??= this.unit.withRecovery(() => this.die.name, undefined) ?? '<unnamed>');
  }

  /** With its namespaces and classes: `Account::peek`. */
  get name(): string {
    const { identifier } = this;
    if (this.localBlock || this.unit.language === 'c') return identifier;
    return (this.fullName ??= this.unit.withRecovery(
      () => withoutMacroScopes(qualifiedName(this.die, identifier)),
      identifier,
    ));
  }

  /** What the linker calls it: `_ZN7Account4peekEv`. */
  get linkageName(): string {
    const { identifier } = this;
    const stated = this.unit.withRecovery(() => statedLinkageName(this.die), undefined);
    // GCC records no linkage name for a C++ function with internal linkage, so its ELF symbol is used.
    const body = stated === undefined && this.unit.language === 'c++' ? this.body : undefined;
    const linked = body?.kind === 'function' ? this.owner.elfSymbolAt(body.entry)?.name : undefined;
    return stated ?? linked?.replace(/\..*/, '') ?? identifier;
  }

  /** The name to show: `Account::peek()`, or the linkage name when the program's `demangle` is off. */
  get printName(): string {
    if (!this.valid.owner.program.demangle) return this.linkageName;
    return (this.signature ??= this.ramp()?.printName ?? this.name + this.parameters());
  }

  /** Undefined for a label or a namespace. */
  get type(): Type | undefined {
    const { die, owner } = this.valid;
    if (die.tag === Tag.label || die.tag === Tag.namespace) return undefined;
    const read = (): Type => {
      if (this.isFunction || this.addrClass === 'typedef') return owner.types.of(die);
      return die.tag === Tag.enumerator ? owner.types.of(die.parent) : owner.types.typeOf(die);
    };
    return (this.ownType ??= this.unit.withRecovery(read, undefined));
  }

  /** The file that declares it. */
  get symtab(): Symtab {
    return (this.valid.file ??= this.declaringFile() ?? this.unit.symtabs[0]);
  }

  get line(): number | undefined {
    return (this.valid.lineNumber ??= this.declared(At.decl_line).number ?? 0) || undefined;
  }

  get domain(): Domain {
    const { tag } = this.valid.die;
    if (tag === Tag.label) return 'label';
    return TAGGED_TYPE_TAGS.includes(tag) ? 'struct' : 'var';
  }

  get addrClass(): AddressClass {
    return (this.valid.addressClass ??= this.unit.withRecovery(() => addressClassOf(this.die, this.owner), 'undef'));
  }

  get isArgument(): boolean {
    return this.valid.die.tag === Tag.formal_parameter;
  }

  /** Whether it is a variable. Arguments and constants are not. */
  get isVariable(): boolean {
    return this.valid.isObject && !this.isArgument && !this.isConstant;
  }

  get isConstant(): boolean {
    return this.addrClass === 'const' || this.addrClass === 'const-bytes';
  }

  get isFunction(): boolean {
    return this.addrClass === 'block';
  }

  /** Whether `value()` needs a frame. */
  get needsFrame(): boolean {
    return this.addrClass === 'computed' && this.localBlock !== undefined;
  }

  /** Reads its value. A local needs its frame. A thread-local is read in the frame's thread, or else in the selected one. */
  value(frame?: Frame): Value {
    return this.owner.program.host.values.readSymbol(this, frame);
  }

  /** The block that declares it. */
  get block(): Block {
    return this.valid.localBlock ?? (this.isExternal ? this.unit.globalBlock : this.unit.staticBlock);
  }

  /** For a function, its outermost block. */
  get body(): Block | undefined {
    return this.isFunction ? this.unit.withRecovery(() => this.unit.blockOf(this.die), undefined) : undefined;
  }

  /** Whether the programmer declared it as a variable or a parameter, whatever the compiler made of it. @internal */
  get isObject(): boolean {
    const { tag } = this.die;
    return tag === Tag.variable || tag === Tag.formal_parameter || tag === Tag.constant || tag === Tag.member;
  }

  /** Whether the name means the same in every unit. In C++ and Rust, the names of types do. @internal */
  get isExternal(): boolean {
    const { die } = this;
    if (this.localBlock) return false;
    if (this.isObject || this.isFunction)
      return this.unit.withRecovery(() => die.holderOf(At.external)?.flag(At.external) ?? false, false);
    if (this.unit.language === 'c' || die.tag === Tag.typedef || die.tag === Tag.base_type) return false;
    return this.unit.withRecovery(
      () => !scopesOf(die).some((scope) => scope.die.tag === Tag.namespace && !scope.die.name),
      false,
    );
  }

  /** @internal */
  get owner(): Objfile {
    return this.unit.owner;
  }

  protected get noun(): string {
    return 'symbol';
  }

  protected describe(): string {
    return this.printName;
  }

  /** `(int, char)` for a C++ function whose linkage name has them, and otherwise nothing. */
  private parameters(): string {
    const isMangled = this.isFunction && this.unit.language === 'c++' && this.linkageName !== this.name;
    const type = isMangled ? this.type : undefined;
    return type?.kind === 'function' ? this.unit.withRecovery(() => parameterList(type), '') : '';
  }

  /** If this is the actor that GCC made of a coroutine, the function that the programmer declared. */
  private ramp(): DebugSymbol | undefined {
    const ramp = this.unit.withRecovery(() => rampOfActor(this.die), undefined);
    return ramp && this.owner.symbolOf(ramp);
  }

  private declaringFile(): Symtab | undefined {
    const { holder, number } = this.declared(At.decl_file);
    return holder && this.owner.compunitOf(holder.unit).symtabNumbered(number);
  }

  /**
   * Reads `DW_AT_decl_file` or `DW_AT_decl_line`, with the entry that has it. An enumerator takes its enumeration's.
   */
  private declared(attribute: At): { holder?: Die; number?: number } {
    const { die } = this;
    return this.unit.withRecovery<{ holder?: Die; number?: number }>(() => {
      const source = die.tag === Tag.enumerator && !die.has(attribute) ? declarationOf(die.parent ?? die) : die;
      const holder = (source.holderOf(attribute) ?? headOfActor(die))?.holderOf(attribute);
      return { holder, number: holder?.number(attribute) };
    }, {});
  }
}
