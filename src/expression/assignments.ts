// The operators that change a value: `=`, compound assignments such as `+=`, and `++` and `--`.
import { fail } from '../support/errors';
import { INT } from '../symtab/types/builtin-types';
import { destinationOf, isCopyable } from '../values/assign';
import type { Value } from '../values/value';
import { viewOf } from '../values/display/views';
import { operandOf } from './access';
import { refuse } from './arithmetic';
import { placeholder } from './cpp/categories';
import { isTriviallyAssignable } from './cpp/candidates/class-members';
import { pointerIn } from './cpp/candidates/standard-library';
import { userConverted } from './cpp/overload-resolution/user-conversions';
import type { Operations } from './operations';
import type { Calls } from './calls/resolve-call';
import { TEMPORARY } from './calls/temporaries';

export class Assignments {
  constructor(
    private readonly calls: Calls,
    private readonly operations: Operations,
  ) {}

  /** Throws if side effects are forbidden. Callers ask before they evaluate the operands. */
  checkAllowed(): void {
    if (this.calls.mode === 'read') fail('An assignment is not carried out here, because it would change the program.');
  }

  /** `operator` is `+` for `+=`, and empty for a plain `=`. */
  assign(destination: Value, operator: string, source: Value): Value {
    const { calls } = this;
    const target = operandOf(destination);
    const view = viewOf(target);
    const isLeftToView = view && !operator && (view.assign !== undefined || isCopyable(target.type));
    const overloaded = isLeftToView || pointerIn(target) ? undefined : calls.operator(`${operator}=`, [target, source]);
    if (overloaded) return overloaded;
    if (operator && target.type.resolved.kind === 'struct' && !view) refuse(`${operator}=`, target.type);
    if (calls.mode === 'types') return destination;
    if (operator && view) return destination.assign(this.operations.binary(operator, destination, source));
    if (operator) return destination.assign(this.operations.builtIn(operator, destination, source));
    if (target.place.rvalue === 'uncopied' && target.type.resolved.kind === 'struct') fail(TEMPORARY);
    if (!view && isCopyable(target.type) && !isTriviallyAssignable(target.type))
      fail(`Assigning to a ${target.type.shortName} runs an operator= that the program has no code for.`);
    return destination.assign(view ? source : userConverted(calls, source.referent(), target.type));
  }

  /** `operator` is `+` for `++`, and `-` for `--`. */
  step(destination: Value, operator: string, isPostfix: boolean): Value {
    const { calls } = this;
    const target = operandOf(destination);
    const isPointer = pointerIn(target) !== undefined;
    const overloaded = isPointer
      ? undefined
      : calls.operator(operator + operator, isPostfix ? [target, target.from(INT, 0)] : [target]);
    if (overloaded) return overloaded;
    if (target.type.resolved.kind === 'struct' && !isPointer) refuse(operator + operator, target.type);
    if (calls.mode === 'types') return isPostfix ? placeholder(calls.origin, target.type) : destination;
    const old = destinationOf(destination).captured();
    const result = destination.assign(this.operations.builtIn(operator, destination, target.from(INT, 1)));
    return isPostfix ? old.from(old.type, old.bytes()) : result;
  }
}
