import { localsOf } from '../frames/visibility';
import { fail } from '../support/errors';
import { BOOL, UNSIGNED_LONG, VOID } from '../symtab/builtin-types';
import { splitName } from '../symtab/names';
import { pointerTo, type Type } from '../symtab/type';
import { convert, isTrue } from '../values/convert';
import { findInFunction, readInFile } from '../values/non-locals';
import { readName, readSymbol } from '../values/read-variable';
import { readRegister } from '../values/register-values';
import { makeValue, type Origin, type Value } from '../values/value';
import { applyBinary, applyUnary, truth } from './operators';
import { type Node, parse } from './parser';

export interface EvaluationOptions {
  /** False refuses whatever would change the program, as for a hover. */
  readonly sideEffects?: boolean;
}

const KEYWORDS = new Map<string, [Type, number]>([
  ['true', [BOOL, 1]],
  ['false', [BOOL, 0]],
  ['nullptr', [pointerTo(VOID), 0]],
  ['NULL', [pointerTo(VOID), 0]],
]);

export function evaluate(source: string, origin: Origin, { sideEffects = true }: EvaluationOptions = {}): Value {
  const { program, frame } = origin;
  // A variable hides a type of the same name.
  const isLocal = (name: string): boolean =>
    frame !== undefined &&
    localsOf(frame).some(({ symbol, visibility }) => symbol.identifier === name && visibility === 'visible');
  const tree = parse(source, (name) => (isLocal(name) ? undefined : program.lookupType(name, frame?.block)));
  return new Evaluator(origin, sideEffects).value(tree);
}

class Evaluator {
  constructor(
    private readonly origin: Origin,
    private readonly sideEffects: boolean,
  ) {}

  value(node: Node): Value {
    switch (node.kind) {
      case 'literal':
        return makeValue(this.origin, node.type, node.content);
      case 'name':
        return this.name(node.name, node.file);
      case 'register':
        return (
          (this.origin.frame && readRegister(this.origin.frame, node.name)) ??
          fail(`There is no register $${node.name} here.`)
        );
      case 'member':
        return this.value(node.object).member(node.name);
      case 'index':
        return this.value(node.object).index(this.value(node.index).toBigInt());
      case 'unary':
        return applyUnary(node.operator, this.value(node.operand));
      case 'binary':
        return this.binary(node.operator, this.value(node.left), node.right);
      case 'conditional':
        return this.value(isTrue(this.value(node.test)) ? node.then : node.otherwise);
      case 'cast':
        return this.cast(this.value(node.operand), node.type);
      case 'sizeof': {
        const type =
          'resolved' in node.operand
            ? node.operand
            : new Evaluator(this.origin, false).value(node.operand).referent().type;
        return makeValue(this.origin, UNSIGNED_LONG, type.size ?? fail(`The size of ${type.name} is not known.`));
      }
      case 'assign': {
        if (!this.sideEffects) fail('An assignment is not carried out here, because it would change the program.');
        const [left, right] = [this.value(node.left), this.value(node.right)];
        return left.assign(node.operator ? applyBinary(node.operator, left, right) : right);
      }
    }
  }

  private binary(operator: string, left: Value, right: Node): Value {
    if (operator === '&&') return truth(left, isTrue(left) && isTrue(this.value(right)));
    if (operator === '||') return truth(left, isTrue(left) || isTrue(this.value(right)));
    return applyBinary(operator, left, this.value(right));
  }

  private cast(value: Value, type: Type): Value {
    const to = type.resolved;
    if (to.kind === 'pointer' && to.isReference) return value.referent().part(to.target, 0);
    // The type of a symbol without debug information is a guess, so a cast reads its bytes anew.
    if (value.note && value.address !== undefined) return value.at(type, value.address);
    if (!this.sideEffects && value.type.kind === 'array' && value.address === undefined)
      fail('A string is not copied into the program here.');
    return convert(value, type);
  }

  private name(name: string, file: string | undefined): Value {
    const { origin } = this;
    if (file !== undefined) return readInFile(origin, file, name) ?? fail(`There is no ${name} in ${file}.`);
    const keyword = KEYWORDS.get(name);
    if (keyword) return makeValue(origin, ...keyword);
    const value = name.includes('#') ? undefined : readName(origin, name);
    if (value) return value;

    const locals = origin.frame ? localsOf(origin.frame) : [];
    const local = locals.find(({ tag, symbol }) => tag === name || symbol.identifier === name);
    if (local?.visibility === 'undeclared')
      fail(`${local.symbol.identifier} is not yet declared here; its declaration is on line ${local.symbol.line}.`);
    const symbol = local?.symbol ?? findInFunction(origin.program.objfiles, splitName(name));
    return symbol
      ? readSymbol(origin, symbol)
      : fail(`There is no variable, function or enumerator named ${name} here.`);
  }
}
