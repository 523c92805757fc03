// Template argument deduction for calls ([temp.deduct.call] in the C++ standard). The program has only some instances
// of a function template. The template is recovered from each instance, so that a call runs exactly the instance that
// deduction gives, and never another that merely accepts the arguments.
import { At, Tag } from '../../../dwarf/constants';
import { DieMap } from '../../../dwarf/die-map';
import type { Die } from '../../../dwarf/info';
import { cached } from '../../../support/collections';
import { canonical, statedLinkageName, templateArgumentsOf, withoutArguments } from '../../../symtab/names/names';
import type { Objfile } from '../../../symtab/objfile';
import { includes, withQualifiers } from '../../../symtab/types/qualifiers';
import { classAt, pathsToBases } from '../../../symtab/types/subobjects';
import { FunctionType, PointerType, pointerTo, type Type, unaliased } from '../../../symtab/types/type';
import type { Value } from '../../../values/value';
import type { Callable } from '../../calls/callable';
import { isRvalue } from '../categories';
import { templateParametersByParameter } from './mangled-parameters';
import { type Bindings, generalized, hasVariables, keyOf, matches, type Pattern, patternOf } from './patterns';
import { decayed } from './standard-conversions';

interface Parameter {
  /** The parameter's type, without the reference if it is one. */
  readonly pattern: Pattern;
  /** `forwards` is for a forwarding reference, `T &&`, which takes an lvalue too. */
  readonly passing: 'value' | '&' | '&&' | 'forwards';
}

interface Template {
  /** The instance's template arguments, with a pack expanded in place. */
  readonly arguments: readonly { readonly pattern: Pattern; readonly isOptional: boolean }[];
  readonly packStart?: number;
  readonly parameters: readonly Parameter[];
}

const PARAMETER_TAGS = [Tag.template_type_parameter, Tag.template_value_parameter, Tag.GNU_template_parameter_pack];
const templates = new WeakMap<Objfile, DieMap<Template | undefined>>();

export function isTemplate(callable: Callable): boolean {
  return templateOf(callable) !== undefined;
}

/**
 * Filters the candidates of a call by deduction. `written` are its explicit template arguments. An instance stays if
 * deduction gives it. If deduction gives an instance that the program lacks, a stand-in takes its place, so that no
 * worse overload wins.
 */
export function withDeduction(
  callables: readonly Callable[],
  inputs: readonly Value[],
  written?: readonly string[],
): Callable[] {
  const isWritten = ({ declaration }: Callable): boolean => {
    const own = templateArgumentsOf(declaration?.die.name ?? '');
    return (
      !written || (own !== undefined && written.every((text, at) => canonical(text) === canonical(own.at(at) ?? '')))
    );
  };
  const deduced = callables.filter(isWritten).flatMap((callable) => {
    const template = templateOf(callable, written?.length);
    return template ? (deduce(callable, template, inputs, written?.length ?? 0) ?? []) : callable;
  });
  const present = new Set(deduced.filter(({ isMissingInstance }) => !isMissingInstance).map(sourceOf));
  // A template needs at most one stand-in, and none if one of its instances fits.
  return deduced.filter((callable) => {
    if (!callable.isMissingInstance) return true;
    const isFirst = !present.has(sourceOf(callable));
    present.add(sourceOf(callable));
    return isFirst;
  });
}

/** A key that is equal for all the instances of one template: its name and where it is declared. */
function sourceOf({ declaration, name }: Callable): string {
  const die = declaration?.die.lineage().at(-1);
  return [name.replace(/<.*/s, ''), ...[At.decl_line, At.decl_column].map((at) => die?.number(at))].join();
}

function deduce(
  callable: Callable,
  template: Template,
  inputs: readonly Value[],
  writtenCount: number,
): Callable | undefined {
  const { signature, target } = callable.type!;
  const bindings: Bindings = new Map();
  const parameters: Type[] = [];
  for (const [at, input] of inputs.entries()) {
    const parameter = template.parameters.at(at) ?? packParameter(template);
    const type =
      parameter && hasVariables(parameter.pattern)
        ? deduceFrom(input.referent(), parameter, bindings, template)
        : signature.parameters.at(at);
    if (type) parameters.push(type);
    else if (parameter || !signature.isVariadic) return undefined;
  }
  const isSameCount = !packParameter(template) || inputs.length === signature.parameters.length;
  if (!isSameCount || [...bindings].some(([at, key]) => key !== keyOf(template.arguments[at].pattern))) {
    const type = new FunctionType(
      () => target,
      () => ({ ...signature, parameters }),
    );
    const own = callable.declaration?.die.name ?? '';
    const name = callable.name.replace(own, () => withoutArguments(own));
    return { ...callable, name: `${name}<…>`, type, isMissingInstance: true, entry: () => undefined };
  }
  const isOpen = template.arguments.some(
    ({ isOptional }, at) => at >= writtenCount && !isOptional && !bindings.has(at),
  );
  return isOpen ? { ...callable, doubt: 'its template has default arguments' } : callable;
}

/** If the template ends with a parameter pack, the parameter that takes each argument beyond the instance's own. */
function packParameter({ packStart, parameters, arguments: all }: Template): Parameter | undefined {
  if (packStart === undefined) return undefined;
  const last = parameters.at(-1);
  if (last && (last.pattern.variable ?? -1) >= packStart) return last;
  // An empty pack leaves no record of how it is passed, so it is taken to be a forwarding reference.
  return packStart === all.length
    ? { pattern: { head: '$', parts: [], qualifiers: 0, variable: packStart }, passing: 'forwards' }
    : undefined;
}

/**
 * Deduces from one argument, adds to `bindings`, and gives the parameter's resulting type. Undefined if deduction
 * fails.
 */
function deduceFrom(
  input: Value,
  { pattern, passing }: Parameter,
  bindings: Bindings,
  { packStart }: Template,
): Type | undefined {
  const leeway = { looseLevels: 2, packStart };
  if (passing === 'forwards') {
    const reference = new PointerType(() => input.type, isRvalue(input) ? '&&' : '&');
    return matches(pattern, patternOf(isRvalue(input) ? input.type : reference), bindings, leeway)
      ? reference
      : undefined;
  }
  const given = passing === 'value' ? decayed(input.type) : input.type;
  const found = (hasVariables(pattern) && pattern.variable === undefined ? withBases(given) : [given]).find((type) =>
    matches(pattern, patternOf(type), new Map(bindings), leeway),
  );
  if (!found) return undefined;
  matches(pattern, patternOf(found), bindings, leeway);
  const bare = unaliased(found);
  const pointee =
    bare.kind === 'pointer' && pattern.head === '*'
      ? withQualifiers(bare.target, pattern.parts[0].qualifiers)
      : undefined;
  const type = withQualifiers(pointee ? pointerTo(pointee) : found, pattern.qualifiers);
  return passing === 'value' ? type : new PointerType(() => type, passing);
}

/**
 * A type followed by its bases. `Base<T>` can be deduced from a derived class, and `Base<T> *` from a pointer to one.
 */
function withBases(declared: Type): Type[] {
  const type = unaliased(declared);
  const object = unaliased(type.kind === 'pointer' ? type.target : type);
  const bases = object.kind === 'struct' ? [...pathsToBases(object)].slice(1).map((path) => classAt(object, path)) : [];
  return [declared, ...(type.kind === 'pointer' ? bases.map(pointerTo) : bases)];
}

/**
 * Partial ordering ([temp.func.order]): whether `second` accepts all that `first` does, but not the other way round.
 */
export function isMoreSpecialized(first: Callable, second: Callable): boolean {
  const [a, b] = [templateOf(first), templateOf(second)];
  if (!a || !b) return false;
  if (!isCoveredBy(a, b)) return false;
  if (!isCoveredBy(b, a)) return true;
  return a.packStart === undefined && b.packStart !== undefined;
}

function isCoveredBy(special: Template, general: Template): boolean {
  const bindings: Bindings = new Map();
  const bare = ({ pattern }: Parameter): Pattern => ({ ...pattern, qualifiers: 0 });
  const covers = (one: Parameter, other: Parameter, known: Bindings): boolean =>
    matches(bare(one), bare(other), known, { looseLevels: 1, packStart: general.packStart });
  return special.parameters.every((own, at) => {
    const other = general.parameters.at(at) ?? packParameter(general);
    if (!other || !covers(other, own, bindings)) return false;
    if (own.passing === 'value' || other.passing === 'value' || !covers(own, other, new Map())) return true;
    // Between references to the same type, `&` is more specialised than `&&`. After that, the more qualified one is.
    if ((own.passing === '&') !== (other.passing === '&')) return own.passing === '&';
    return includes(own.pattern.qualifiers, other.pattern.qualifiers);
  });
}

/**
 * The template that a function is an instance of, if any. Its first `writtenCount` parameters are not deduced, since
 * the call states them.
 */
function templateOf({ declaration }: Callable, writtenCount = 0): Template | undefined {
  if (!declaration) return undefined;
  const { objfile, die } = declaration;
  const read = (): Template | undefined => readTemplate(objfile, die, writtenCount);
  return writtenCount
    ? read()
    : cached(
        cached(templates, objfile, () => new DieMap()),
        die,
        read,
      );
}

function readTemplate(objfile: Objfile, die: Die, writtenCount: number): Template | undefined {
  const declared = die
    .lineage()
    .map((entry) => entry.children(PARAMETER_TAGS))
    .find(({ length }) => length > 0);
  if (!declared) return undefined;
  const isPack = ({ tag }: Die): boolean => tag === Tag.GNU_template_parameter_pack;
  const packStart = declared.some(isPack) ? declared.findIndex(isPack) : undefined;
  const all = declared
    .flatMap((entry) => (isPack(entry) ? entry.children() : [entry]))
    .map((entry) => ({
      pattern: patternOf(entry.constant(At.const_value) ?? objfile.types.typeOf(entry)),
      // An unnamed template parameter is taken to be an `enable_if`, which has a default.
      isOptional: entry.flag(At.default_value) || entry.name === undefined,
    }));
  const { parameters } = (objfile.types.of(die) as FunctionType).signature;
  const mentions = packStart === undefined ? templateParametersByParameter(statedLinkageName(die) ?? '') : undefined;
  const used = new Set<number>();
  const variablesOf = (at: number): Map<number, Pattern> => {
    // A pack is last both among the function's parameters and among the template's arguments, so they pair up from the
    // end.
    const packed = all.length - (parameters.length - at);
    const own = packed >= (packStart ?? Infinity) ? [packed] : [];
    const positions = mentions?.length === parameters.length ? mentions[at] : [...own, ...all.keys()];
    return new Map(
      positions.filter((each) => each >= writtenCount && each < all.length).map((each) => [each, all[each].pattern]),
    );
  };
  return {
    arguments: all,
    packStart,
    parameters: parameters.map((type, at) => parameterOf(type, generalized(patternOf(type), variablesOf(at), used))),
  };
}

function parameterOf(declared: Type, whole: Pattern): Parameter {
  const type = unaliased(declared);
  if (type.kind !== 'pointer' || type.sigil === '*') return { pattern: { ...whole, qualifiers: 0 }, passing: 'value' };
  // Where `T &&` has taken an lvalue, `T` is itself a reference.
  if (whole.variable !== undefined) return { pattern: whole, passing: 'forwards' };
  const [pattern] = whole.parts;
  const forwards = type.sigil === '&&' && pattern.variable !== undefined && pattern.qualifiers === 0;
  return { pattern, passing: forwards ? 'forwards' : type.sigil };
}
