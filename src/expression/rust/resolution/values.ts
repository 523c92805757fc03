// The value that a Rust path stands for: a static, a function, a variant or a constant.
import { fail } from '../../../support/errors';
import { best } from '../../../symtab/lookup/global-lookup';
import { EnumType, type Type } from '../../../symtab/types/type';
import { readSymbol } from '../../../values/variables/read-variable';
import { makeValue, type Value } from '../../../values/value';
import { valueOfName } from '../../names';
import { type Names, variantsOf } from './names';
import { numberConstant } from '../numbers';
import type { Declaration } from './outline';
import type { Item } from './items';
import type { Scope } from './scope';

/** Evaluates the source of a constant where it is declared. */
export type ConstantEvaluator = (scope: Scope, constant: { readonly type: string; readonly value: string }) => Value;

/** The enum that an item is a variant of, if it is one. */
export function enumOf(names: Names, item: Item | undefined): Type | undefined {
  const type = item?.kind === 'member' ? names.typeOf(item.owner) : undefined;
  return variantsOf(type).includes(item?.path.at(-1) ?? '') ? type : undefined;
}

/** The value of a resolved path. It throws, with the reason, if the item has none. */
export function valueOfItem(names: Names, item: Item, evaluate: ConstantEvaluator): Value {
  const { origin } = names;
  const [path, name] = [item.path.join('::'), item.path[item.path.length - 1]];
  const constant = (scope: Scope, declaration: Declaration): Value => {
    if (declaration.kind !== 'const' || !declaration.value) return fail(`${path} has no value that can be shown.`);
    checkUnchanged(scope, path);
    return evaluate(scope, declaration);
  };
  switch (item.kind) {
    case 'symbols': {
      const symbol = best(item.symbols, () => true) ?? fail(`${path} is never used, so the compiler has left it out.`);
      const rival = item.symbols.find(({ line, isFunction }) => !isFunction && line !== symbol.line);
      if (rival)
        fail(
          `${name} is declared on lines ${symbol.line} and ${rival.line}, and only the source could tell which is meant.`,
        );
      return readSymbol(origin, symbol);
    }
    case 'written':
      return constant(item.scope, item.declaration);
    case 'foreign':
      return valueOfName(origin, name);
    case 'parameter':
      return evaluate(item.scope, names.constantParameter(item) ?? fail(`${name} is a type, and has no value.`));
    case 'member': {
      const type = names.typeOf(item.owner);
      const ofNumber = numberConstant(origin, `${type?.name}::${name}`);
      if (ofNumber) return ofNumber;
      const variant = type ? undefined : writtenVariant(names, item.owner, name, evaluate);
      if (variant) return variant;
      const all = type ? names.associated(type, name) : [];
      const inherent = all.filter(({ scope }) => !scope.source?.scope.header?.trait);
      const [only, ...others] = inherent.length ? inherent : all;
      if (all.length === 0 || others.length) return valueOfName(origin, path);
      return only.declaration.kind === 'const' ? constant(only.scope, only.declaration) : valueOfName(origin, path);
    }
    default:
      return (
        numberConstant(origin, path) ??
        fail(`The debug information has no ${path}. It never has a const, and the source of that crate is not at hand.`)
      );
  }
}

function checkUnchanged({ source }: Scope, path: string): void {
  if (source?.file.isChanged)
    fail(`Only the source has the value of ${path}, and ${source.file.path} is newer than the program.`);
}

/** A variant of an enum that the debug information leaves out, because no variable has that type. */
function writtenVariant(names: Names, owner: Item, name: string, evaluate: ConstantEvaluator): Value | undefined {
  if (owner.kind !== 'type' || !owner.written?.variants.every(({ isPlain }) => isPlain)) return undefined;
  const { scope, variants } = owner.written;
  checkUnchanged(scope, owner.path.join('::'));
  let value = -1n;
  const enumerators = variants.map((variant) => {
    value = variant.value ? evaluate(scope, { type: 'isize', value: variant.value }).toBigInt() : value + 1n;
    return { name: variant.name, value };
  });
  const chosen = enumerators.find((enumerator) => enumerator.name === name);
  return (
    chosen && makeValue(names.origin, new EnumType(owner.path.join('::'), 8, true, enumerators, 'rust'), chosen.value)
  );
}
