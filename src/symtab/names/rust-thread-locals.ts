// Rust's `thread_local!` hides its variable, as in `app::COUNTER::{constant#0}::{closure#1}::__RUST_STD_INTERNAL_VAL`,
// or `app::COUNTER::__getit::__KEY` before Rust 1.80. The name that the programmer wrote becomes a namespace.
import { Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';

const HIDDEN = /^(__RUST_STD_INTERNAL_VAL|VAL|__KEY)$/;

/** `app::COUNTER`, for the name above. Any other is returned as it is. */
export function withoutMacroScopes(name: string): string {
  const [, written, hidden] = /^(.*?)(?:::\{(?:constant|K)#\d+\}|::__getit)(?:::\{\w+#\d+\})*::(\w+)$/.exec(name) ?? [];
  return hidden && HIDDEN.test(hidden) ? written : name;
}

/** The hidden variables in a namespace that `thread_local!` made. If there are two, the linker keeps only one. */
export function variablesBehind(namespace: Die): Die[] {
  if (namespace.tag !== Tag.namespace) return [];
  const scopes = namespace
    .children()
    .filter((die) => die.tag === Tag.namespace && /^(\{constant#|__getit$)/.test(die.name ?? ''));
  return scopes.flatMap((scope) => scope.descendants(Tag.variable)).filter((die) => HIDDEN.test(die.name ?? ''));
}
