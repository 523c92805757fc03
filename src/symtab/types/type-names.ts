// Spelling types in C's syntax, where a declarator wraps around the place that the name would have.
import { attempt } from '../../support/errors';
import type { FunctionType, Type } from './type';

/** Deeper than this is a cycle, or in any case too much to read. */
const DEEPEST = 24;
/**
 * Limits the size of a name. A damaged function type may be each of its own parameters, and its name then grows
 * exponentially.
 */
const MOST_PARTS = 2000;

interface Budget {
  partsLeft: number;
}

export function nameOf(type: Type, declared = ''): string {
  return declare(type, declared, 0, { partsLeft: MOST_PARTS });
}

/** `(int, char *) const` */
export function parameterList(type: FunctionType, depth = 0, budget: Budget = { partsLeft: MOST_PARTS }): string {
  const signature = attempt(() => type.signature);
  if (!signature) return '(…)';
  const { parameters, isVariadic, self, noParameters } = signature;
  const names = parameters.map((parameter) => declare(withoutQualifiers(parameter), '', depth + DEEPEST / 4, budget));
  const object = self?.resolved.kind === 'pointer' ? self.resolved.target : undefined;
  const suffix = object?.kind === 'qualified' ? ` ${object.spelling}` : '';
  return `(${[...names, ...(isVariadic ? ['...'] : [])].join(', ') || noParameters})${suffix}`;
}

/** `inner` is the declarator so far, such as `*[3]`. */
function declare(type: Type, inner: string, depth: number, budget: Budget): string {
  if (depth > DEEPEST || budget.partsLeft-- <= 0) return '…';
  const wrap = (target: Type, declarator: string): string => declare(target, declarator, depth + 1, budget);
  const bracketed = /^([*&]|[^([]+::\*)/.test(inner) ? `(${inner})` : inner;
  switch (type.kind) {
    case 'pointer':
      return type.spelling ? spaced(type.spelling, inner) : wrap(type.target, type.sigil + inner);
    case 'member-pointer':
      return wrap(type.target, `${wrap(type.container(), '')}::*${inner}`);
    case 'array':
      if (type.isRust) return spaced(`[${wrap(type.target, '')}; ${type.length ?? '_'}]`, inner);
      return wrap(type.target, `${bracketed}[${type.length ?? ''}]`);
    case 'function':
      return wrap(type.target, bracketed + parameterList(type, depth, budget));
    case 'qualified': {
      const target = withoutQualifiers(type.target);
      if (target.kind === 'pointer') return wrap(type.target, spaced(type.spelling, inner));
      const rest = wrap(type.target, inner);
      // GCC qualifies both an array and its elements.
      return rest.startsWith(`${type.spelling} `) ? rest : `${type.spelling} ${rest}`;
    }
    default:
      return spaced(type.spelling, inner);
  }
}

function spaced(name: string, inner: string): string {
  return inner === '' || inner.startsWith('[') ? name + inner : `${name} ${inner}`;
}

function withoutQualifiers(qualified: Type): Type {
  let type = qualified;
  for (let depth = 0; type.kind === 'qualified' && depth < DEEPEST; depth++) type = type.target;
  return type;
}
