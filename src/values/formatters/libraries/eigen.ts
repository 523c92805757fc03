// Eigen's dense matrices, row by row, however they are stored. A vector is a plain list.
import { fail } from '../../../support/errors';
import { templateArgumentsOf } from '../../../symtab/names/names';
import type { Value } from '../../value';
import type { Formatter, View } from '../../display/view';
import { syntheticValue } from '../shared/synthetic-values';
import { arrayFrom, checkLength, find, lastNumberArgument, member, unknownLayout } from '../shared/layout';

/**
 * A matrix that owns its elements. Its template arguments are the scalar, the rows, the columns, the options, and the
 * maximum rows and columns.
 */
const PLAIN = /^Eigen::(Matrix|Array)</;
const ROW_MAJOR = 1;
const DYNAMIC = -1;

/** The shape that a matrix's type states. A size may be `DYNAMIC`. */
interface Shape {
  readonly rows: number;
  readonly columns: number;
  readonly isRowMajor: boolean;
}

/** `inner` is the distance between neighbours in storage order, and `outer` that between rows or columns. */
interface Storage extends Shape {
  readonly first: Value;
  readonly inner: number;
  readonly outer: number;
}

/** The shape of a plain matrix, or of the matrix that is the first template argument of a `Map`, `Ref` or `Block`. */
function shapeOf({ type }: Value): Shape {
  const own = type.resolved.name;
  const name = PLAIN.test(own) ? own : (templateArgumentsOf(own)?.at(0) ?? '').replace(/^const /, '');
  const list = PLAIN.test(name) ? templateArgumentsOf(name) : undefined;
  const [, rows, columns, options] = list?.length === 6 ? list : unknownLayout(type);
  return { rows: Number(rows), columns: Number(columns), isRowMajor: (Number(options) & ROW_MAJOR) !== 0 };
}

/** Reads a size or a stride. Eigen keeps one that is a compile-time constant in the type of an empty member. */
function numberIn(variable: Value): number {
  return Number(find(variable, 'm_value')?.toBigInt() ?? lastNumberArgument(variable));
}

function viewOfMatrix({ first, rows, columns, isRowMajor, inner, outer }: Storage, isVector: boolean): View {
  const [rowStep, columnStep] = isRowMajor ? [outer, inner] : [inner, outer];
  for (const count of [rows, columns]) checkLength(BigInt(count), 1);
  const all = arrayFrom(first, BigInt(rows && columns && (rows - 1) * rowStep + (columns - 1) * columnStep + 1));
  const at = (row: number, column: number): Value =>
    row >= 0 && row < rows && column >= 0 && column < columns
      ? all.index(row * rowStep + column * columnStep)
      : fail(`There is no element (${row}, ${column}): the size is ${rows} × ${columns}.`);
  const methods = { rows: () => rows, cols: () => columns, size: () => rows * columns };
  if (isVector) {
    const elements = (index: number): Value => (columns === 1 ? at(index, 0) : at(0, index));
    const named = ['x', 'y', 'z', 'w']
      .slice(0, rows * columns)
      .map((name, index) => [name, () => elements(index)] as const);
    const element = (index: Value): Value => elements(index.toNumber());
    return {
      length: rows * columns,
      elements,
      methods: { ...methods, ...Object.fromEntries(named), 'operator()': element },
    };
  }
  const element = (row: Value, column: Value): Value => at(row.toNumber(), column.toNumber());
  return {
    length: rows,
    size: `${rows} × ${columns}`,
    elements: (row) => syntheticValue(first, 'row', { length: columns, elements: (column) => at(row, column) }),
    methods: { ...methods, 'operator()': element, coeff: element },
  };
}

function plain(value: Value): View {
  const [shape, storage] = [shapeOf(value), member(value, 'm_storage')];
  const sizeIn = (name: string, stated: number): number =>
    stated === DYNAMIC ? member(storage, name).toNumber() : stated;
  const [rows, columns] = [sizeIn('m_rows', shape.rows), sizeIn('m_cols', shape.columns)];
  const first = member(storage, 'm_data.array', 'm_data').dereference();
  const outer = shape.isRowMajor ? columns : rows;
  return viewOfMatrix({ ...shape, first, rows, columns, inner: 1, outer }, shape.rows === 1 || shape.columns === 1);
}

/** A `Map`, `Ref` or `Block`, with the strides that `stridesOf` finds. */
function borrowed(value: Value, stridesOf: (shape: Shape) => [inner: number, outer: number]): View {
  const sizes = [member(value, 'm_rows'), member(value, 'm_cols')];
  const [rows, columns] = sizes.map(numberIn);
  const shape = { ...shapeOf(value), rows, columns };
  const isVector = sizes.some((size) => !find(size, 'm_value') && numberIn(size) === 1);
  const [inner, outer] = stridesOf(shape);
  if (inner < 0 || outer < 0) unknownLayout(value.type);
  return viewOfMatrix({ ...shape, first: member(value, 'm_data').dereference(), inner, outer }, isVector);
}

function map(value: Value): View {
  // In a type, a stride of 0 means that nothing is skipped.
  const stride = (path: string, dense: number): number =>
    find(value, `${path}.m_value`)?.toNumber() ?? (numberIn(member(value, path)) || dense);
  return borrowed(value, ({ rows, columns, isRowMajor }) => {
    const inner = stride('m_stride.m_inner', 1);
    return [inner, stride('m_stride.m_outer', inner * (isRowMajor ? columns : rows))];
  });
}

/** A block of a plain matrix has that matrix's strides. */
function block(value: Value): View {
  const whole = member(value, 'm_xpr').referent();
  if (!PLAIN.test(whole.type.resolved.name)) unknownLayout(value.type);
  const { rows, columns, isRowMajor } = shapeOf(whole);
  const [name, stated] = isRowMajor ? ['m_cols', columns] : ['m_rows', rows];
  return borrowed(value, () => [1, stated === DYNAMIC ? member(whole, `m_storage.${name}`).toNumber() : stated]);
}

function quaternion(value: Value): View {
  const stored = member(value, 'm_coeffs.m_storage.m_data.array');
  const [x, y, z, w] = [0, 1, 2, 3].map((index) => stored.index(index));
  return { members: { w, x, y, z }, methods: { w: () => w, x: () => x, y: () => y, z: () => z } };
}

export const EIGEN: Formatter[] = [
  { type: /^Eigen::(Matrix|Array)$/, view: plain },
  { type: /^Eigen::(Map|Ref)$/, view: map },
  { type: /^Eigen::(Vector)?Block$/, view: block },
  { type: 'Eigen::Quaternion', view: quaternion },
];
