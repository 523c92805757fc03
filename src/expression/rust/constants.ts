// Evaluates a Rust `const` from its source text, since the debug information does not record it.
import { attempt, fail } from '../../support/errors';
import { arrayOf, type Type } from '../../symtab/types/type';
import type { Value } from '../../values/value';
import { parse } from '../syntax/parser';
import type { Node } from '../syntax/syntax-tree';
import type { Names } from './resolution/names';

/** `type` and `value` are as the source has them. `names` and `evaluate` work in the scope that declares the constant. */
export function valueOfConstant(
  names: Names,
  { type, value }: { readonly type: string; readonly value: string },
  evaluate: (tree: Node, expected: Type | undefined) => Value,
): Value {
  const tree = attempt(
    () => parse(value, (name) => names.type(name), { language: 'rust' }),
    () =>
      fail(`The constant ${value.slice(0, 60)} is only in the source, and is not an expression that can be evaluated.`),
  );
  // An array type cannot be looked up by name, so only its element type is. The value gives the length.
  const [, element] = /^&?(?:'static )?\[(.*?)(;[^;]*)?\]$/s.exec(type) ?? [];
  const named = names.type(element ?? type);
  const declared = named && element ? arrayOf(named, undefined) : named;
  if (element && !named) fail(`The type ${type} of the constant is not known.`);
  const result = evaluate(tree, declared);
  const isMistyped = result.type.resolved.kind === 'base' && result.type.name !== declared?.name;
  return isMistyped ? fail(`The type ${type} of the constant is not known.`) : result;
}
