// Function templates, of which the program has only some instances. Each is taken back to its template, so that a call
// runs the instance that deduction gives ([temp.deduct.call] in the C++ standard), and never a neighbour of it.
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
  /** Without the reference, if it is one. */
  readonly pattern: Pattern;
  /** `forwards` is `T &&`, which takes an lvalue too. */
  readonly passing: 'value' | '&' | '&&' | 'forwards';
}

interface Template {
  /** The instance's own, with those of a pack side by side. */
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
 * The candidates for a call, given the arguments written between angle brackets. An instance stays if deduction gives
 * it. Where deduction gives one that the program lacks, a stand-in takes its place, so that no worse overload wins.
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
  return deduced.filter(
    (callable) => !callable.isMissingInstance || present.size < present.add(sourceOf(callable)).size,
  );
}

/** The same for the instances of one template. */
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

/** What takes each argument beyond the instance's, if the template ends with a pack of parameters. */
function packParameter({ packStart, parameters, arguments: all }: Template): Parameter | undefined {
  if (packStart === undefined) return undefined;
  const last = parameters.at(-1);
  if (last && (last.pattern.variable ?? -1) >= packStart) return last;
  // An empty pack leaves no trace of how it is passed.
  return packStart === all.length
    ? { pattern: { head: '$', parts: [], qualifiers: 0, variable: packStart }, passing: 'forwards' }
    : undefined;
}

/** The type that the parameter gets. Undefined if deduction fails. */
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

/** `Base<T>` is deduced from a class that is derived from it, and `Base<T> *` from a pointer to one. */
function withBases(declared: Type): Type[] {
  const type = unaliased(declared);
  const object = unaliased(type.kind === 'pointer' ? type.target : type);
  const bases = object.kind === 'struct' ? [...pathsToBases(object)].slice(1).map((path) => classAt(object, path)) : [];
  return [declared, ...(type.kind === 'pointer' ? bases.map(pointerTo) : bases)];
}

/** [temp.func.order]: whether `b` takes whatever `a` does, and not the other way round. */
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
    // Between references to the same thing, `&` is more special than `&&`, and then more qualifiers than fewer.
    if ((own.passing === '&') !== (other.passing === '&')) return own.passing === '&';
    return includes(own.pattern.qualifiers, other.pattern.qualifiers);
  });
}

/** The first `writtenCount` template parameters are not variables, since the call states them. */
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
      // One with no name is there for `enable_if`.
      isOptional: entry.flag(At.default_value) || entry.name === undefined,
    }));
  const { parameters } = (objfile.types.of(die) as FunctionType).signature;
  const mentions = packStart === undefined ? templateParametersByParameter(statedLinkageName(die) ?? '') : undefined;
  const used = new Set<number>();
  const variablesOf = (at: number): Map<number, Pattern> => {
    // The parameters of a pack come last, as its arguments do.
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
