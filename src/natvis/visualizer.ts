// Choosing the natvis entry that shows a value.
import { cached } from '../support/collections';
import { attempt } from '../support/errors';
import { blocking } from '../support/not-ready';
import { type Objfile, objfileOf } from '../symtab/objfile';
import type { Program } from '../symtab/program';
import { type Type, unaliased } from '../symtab/types/type';
import { completeObject } from '../values/dynamic-type';
import { Value } from '../values/value';
import { setVisualizer, type Visualization } from '../values/display/visualization';
import { Binding } from './binding';
import { Catalog, type Match } from './catalog';
import { check } from './check';
import { isInView, Presentation } from './presentation';
import { natvisFilesOfCrates } from './rust-crates';
import { type Entries, Scope } from './scope';
import { ElementProblem } from './xml';

/** An entry whose name matches a type. Its binding is null once it is known not to fit. */
interface Candidate {
  readonly match: Match;
  binding?: Binding | null;
}

const DEEPEST_NESTING = 50;
const RUST_LIBRARY = /^(core|alloc|std)::|^[&(*[]/;

/** Makes the program show its values with these natvis files, and with those that its Rust crates name. */
export function useNatvis(program: Program, paths: readonly string[]): void {
  const visualizer = new Visualizer(program);
  for (const path of paths) visualizer.catalog.load(path, '"visualizerFile"');
  setVisualizer(program, (value) => visualizer.visualize(value));
}

class Visualizer implements Entries {
  readonly catalog: Catalog;
  private readonly candidates = new WeakMap<Type, Candidate[]>();
  private readonly searched = new WeakSet<Objfile>();

  constructor(private readonly program: Program) {
    this.catalog = new Catalog(program.warn);
  }

  visualize(value: Value): Visualization | undefined {
    const view = value.appearance.style?.view;
    const scope = this.scopeOf(value, view);
    if (!scope) return undefined;
    const { entry } = scope.setting.binding;
    return new Presentation(scope, entry.element, view, (problem) => this.catalog.report(entry, problem, 'failed'));
  }

  hasIntrinsic(name: string): boolean {
    return this.catalog.hasIntrinsic(name);
  }

  /**
   * The scope of the entry that shows a value. The entry for its dynamic type is preferred, and then that of the first
   * base that has one.
   */
  scopeOf(value: Value, view?: string): Scope | undefined {
    const type = unaliased(value.type);
    if (type.kind !== 'struct' && type.kind !== 'enum') return undefined;
    if (type.kind === 'struct' && type.isRust && !RUST_LIBRARY.test(type.name)) this.searchCrates(objfileOf(type));
    if (this.catalog.isEmpty) return undefined;
    const whole = completeObject(value);
    return this.search(whole, view, 0) ?? (whole === value ? undefined : this.search(value, view, 0));
  }

  private search(object: Value, view: string | undefined, depth: number): Scope | undefined {
    const binding = this.choose(unqualified(object.type), view, depth > 0);
    if (binding) return new Scope({ entries: this, binding, object, variables: new Map(), isTypeCheck: false });
    const { resolved } = object.type;
    for (const field of resolved.kind === 'struct' && depth < DEEPEST_NESTING ? resolved.fields : []) {
      const scope = field.role === 'base' ? this.search(object.field(field), view, depth + 1) : undefined;
      if (scope) return scope;
    }
    return undefined;
  }

  /**
   * The best entry that fits completely. Failing that, the best whose only problems are in elements with a condition.
   */
  private choose(type: Type, view: string | undefined, isInherited: boolean): Binding | undefined {
    const all = cached(this.candidates, type, () => this.catalog.matching(type).map((match) => ({ match })));
    const usable = all.filter(
      ({ match }) => (match.isInheritable || !isInherited) && isInView(match.entry.element, view),
    );
    // An entry that is made for the view comes before one that merely allows it.
    const isForView = ({ match }: Candidate): number => Number('IncludeView' in match.entry.element.attributes);
    let partial: Binding | undefined;
    for (const candidate of usable.sort((a, b) => isForView(b) - isForView(a))) {
      // A binding is stored before it has been checked, so the check must not be cut short.
      const binding = blocking(() => this.bind(candidate, type));
      if (binding?.conditionalProblem) partial ??= binding;
      if (!binding || binding.conditionalProblem) continue;
      if (partial) this.catalog.report(partial.entry, partial.conditionalProblem!, `is not used for ${type.shortName}`);
      return binding;
    }
    return partial;
  }

  private bind(candidate: Candidate, type: Type): Binding | null {
    if (candidate.binding !== undefined) return candidate.binding;
    const binding = new Binding(candidate.match, type, { program: this.program });
    const object = new Value(binding.origin, type, { kind: 'memory', address: 0n });
    // The binding is stored before the check, which may come back here through an intrinsic of the same type.
    candidate.binding = binding;
    attempt(
      () =>
        check(
          new Scope({ entries: this, binding, object, variables: new Map(), isTypeCheck: true }),
          binding.entry.element,
        ),
      (error) => {
        const element = error instanceof ElementProblem ? error.element : binding.entry.element;
        this.catalog.report(binding.entry, { element, message: error.message }, `is not used for ${type.shortName}`);
        candidate.binding = null;
      },
    );
    return candidate.binding;
  }

  private searchCrates(objfile: Objfile): void {
    if (this.searched.has(objfile)) return;
    const files = natvisFilesOfCrates(objfile);
    this.searched.add(objfile);
    for (const { path, source } of files) this.catalog.load(path, source);
  }
}

/**
 * Removes qualifiers but keeps typedefs. Each expression makes a new `const T` object, which would miss the cache and
 * be checked again.
 */
function unqualified(type: Type, depth = 0): Type {
  return type.kind === 'qualified' && depth < DEEPEST_NESTING ? unqualified(type.target, depth + 1) : type;
}
