// Evaluates the syntax of a Rust call: works out what the callee names, and puts off the arguments whose types depend
// on the function.
import { splitName } from '../../symtab/names/names';
import type { BaseType, Type } from '../../symtab/types/type';
import { isFloat } from '../../values/convert';
import type { Value } from '../../values/value';
import { operandOf } from '../access';
import { areEqual } from '../equality';
import { ANY_INTEGER } from '../syntax/literals';
import type { Calls } from '../calls/resolve-call';
import { checkArgument, openType } from './inference';
import { defaultTyped } from './operators';
import type { Node, NodeOf } from '../syntax/syntax-tree';
import type { RustCalls } from './calls';
import type { Operations } from '../operations';
import { type Argument, returnsItsArgument } from './functions';
import { asLookup, type Found, type Lookup, lookUp, methodOfLookup } from './option-results';
import type { Names } from './resolution/names';
import type { Item } from './resolution/items';

/** The part of RustEvaluator that evaluates the callee and the arguments of a call. */
interface Evaluator {
  readonly operations: Operations;
  value(node: Node, expected?: Type): Value;
  local(name: string): Value | undefined;
  variant(node: NodeOf<'name' | 'call'>, name: string, expected?: Type): Value | undefined;
  operands(left: Node, right: Node, expected: Type | undefined): Value[];
}

export class CallSyntax {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly names: Names,
    private readonly calls: Calls,
    private readonly functions: RustCalls,
  ) {}

  /**
   * As `openType` in inference.ts, but it also sees through a generic function that returns its argument's type, as in
   * `max(1, 2)`.
   */
  openType(node: Node): BaseType | undefined {
    if (node.kind !== 'call' || node.callee.kind !== 'name' || node.callee.name.includes('<')) return openType(node);
    const types = node.inputs.map((input) => this.openType(input));
    const item = types.length && types.every(Boolean) ? this.names.inScope(node.callee.name, 'value') : undefined;
    return item && (extremeNamed(item) || (item.kind === 'symbols' && returnsItsArgument(item.symbols)))
      ? types[0]
      : undefined;
  }

  /** `v.first() == Some(&1)` or `v.get(9) == None`. Undefined for any other comparison. */
  equalsOption(left: Node, right: Node): boolean | undefined {
    const [lookup, other] = asLookup(left) ? [asLookup(left), right] : [asLookup(right), left];
    if (!lookup || !isPreludeVariant(other)) return undefined;
    const [, found] = this.lookUp(lookup);
    if ('ordinary' in found) return areEqual(found.ordinary, this.evaluator.value(other, found.ordinary.type));
    if (!found.held || other.kind !== 'call') return !found.held && other.kind !== 'call';
    const wanted = this.evaluator.value(other.inputs[0], operandOf(found.held).type);
    return areEqual(found.held, wanted, (x, y) => this.functions.ownEquality(x, y));
  }

  private lookUp({ callee, inputs }: Lookup): [object: Value, Found] {
    const object = this.evaluator.value(callee.object);
    return [object, lookUp(this.functions, object, callee.name, this.inputs(inputs))];
  }

  private inputs(nodes: readonly Node[]): Argument[] {
    return nodes.map((node) => {
      const open = this.openType(node) ?? (isPreludeVariant(node) ? ANY_INTEGER : undefined);
      if (!open) return this.evaluator.value(node);
      return { isFloat: isFloat(open), typed: (type) => this.evaluator.value(node, type) };
    });
  }

  /**
   * Evaluates a call. If it is the operand of a cast, `returns` is that type, which serves for a C function with no
   * prototype.
   */
  call(node: NodeOf<'call'>, expected?: Type, returns?: Type): Value {
    const { callee } = node;
    const inputs = (): Argument[] => this.inputs(node.inputs);
    const values = (): Value[] => node.inputs.map((input) => this.evaluator.value(checkArgument(input)));
    if (callee.kind === 'register' && callee.name === 'raw' && node.inputs.length === 1) return values()[0].raw;
    if (callee.kind === 'member') return this.method(callee, inputs, expected);
    if (callee.kind !== 'name' || callee.file !== undefined || this.evaluator.local(callee.name))
      return this.calls.value(this.evaluator.value(callee), values(), callee.kind === 'name' ? callee.name : undefined);
    const { name } = callee;
    if (name.startsWith('<')) return this.functions.qualified(name, inputs(), expected);
    const variant = this.evaluator.variant(node, name, expected);
    if (variant) return variant;
    const item = this.names.item(name, 'value');
    const extreme = item && extremeNamed(item);
    const known = extreme && node.inputs.length === 2 && this.extreme(extreme, node.inputs, expected);
    if (known) return known;
    if (item?.kind === 'symbols' && item.symbols.every(({ isFunction }) => isFunction))
      return this.functions.function(item, name, inputs(), expected);
    if (item?.kind === 'member' || item?.kind === 'unknown')
      return this.functions.associated(ownerOf(item), name, inputs(), expected);
    return item && item.kind !== 'foreign'
      ? this.calls.value(this.evaluator.value(callee), values(), name)
      : this.calls.named(item?.path.at(-1) ?? name, values(), returns);
  }

  private extreme(name: string, [left, right]: readonly Node[], expected?: Type): Value | undefined {
    const [a, b] = this.evaluator
      .operands(left, right, expected)
      .map((value, at, both) =>
        value.type === ANY_INTEGER ? this.evaluator.value([left, right][at], defaultTyped(both[1 - at]).type) : value,
      );
    return this.functions.known(a, name, [b]);
  }

  private method({ object, name }: NodeOf<'member'>, inputs: () => Argument[], expected?: Type): Value {
    const [lookup, apply] = [asLookup(object), methodOfLookup(name)];
    if (!lookup || !apply) return this.functions.method(this.evaluator.value(object), name, inputs(), expected);
    const [container, found] = this.lookUp(lookup);
    if ('ordinary' in found) return this.functions.method(found.ordinary, name, inputs());
    const isBorrowed = lookup === object && found.held !== undefined;
    return apply(container, isBorrowed ? this.evaluator.operations.unary('&', found.held) : found.held, inputs());
  }
}

/** Whether a node is `None`, `Some(…)`, `Ok(…)` or `Err(…)`, whose type must come from the other operand. */
export function isPreludeVariant(node: Node): boolean {
  const callee = node.kind === 'call' && node.inputs.length === 1 ? node.callee : node;
  return callee.kind === 'name' && /^(None|Some|Ok|Err)$/.test(splitName(callee.name).at(-1) ?? '');
}

/** `min` or `max`, if the item is that function of `std::cmp`. */
function extremeNamed({ path }: Item): string | undefined {
  return /^(?:std|core)::cmp::(min|max)$/.exec(path.join('::'))?.[1];
}

function ownerOf(item: Item): Item {
  return item.kind === 'member' ? item.owner : { kind: 'unknown', path: item.path.slice(0, -1) };
}
