// What a variables pane shows of a value before it is unfolded. A step changes few variables, so the preview of a
// struct or a container is kept with the memory that it was made from, and is reused while that memory is the same.
import type { Address } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';
import type { BaseType, Type } from '../../symtab/types/type';
import { type Footprint, isUnchanged, Recorder } from '../../target/footprint';
import type { Value } from '../value';
import type { Variable } from '../variables/variable';
import { presentChildrenOf } from './children';
import { format } from './format';
import { formatBase } from './format-scalar';
import { printable } from './strings';

/** @internal */
export interface Preview {
  readonly text: string;
  /** The short name of its dynamic type. */
  readonly typeName: string;
  /** Where a pointer points, or else where the value is. */
  readonly address: Address | undefined;
  readonly isReadOnly: boolean;
  readonly hasChildren: boolean;
  readonly elementCount: number;
  /** The named rows are counted only where there are elements too, since listing them can be slow. */
  readonly namedCount: number | undefined;
}

interface Kept {
  readonly preview: Preview;
  readonly footprint: Footprint;
  readonly hex: boolean;
  /** A library that comes or goes changes what an address means. */
  readonly objfiles: readonly Objfile[];
}

const MOST_KEPT = 2000;

/** The previews of one program's values. Make a new one when anything but the program's state has changed. @internal */
export class Previews {
  private readonly kept = new Map<Type, Map<Address, Kept>>();
  private count = 0;

  of(variable: Variable, hex: boolean): Preview {
    const { value } = variable;
    const { host, objfiles } = value.origin.program;
    // A script's formatter may depend on anything.
    if (host.values.formatters.length > 0 || variable.role || !value.isPlain) return previewOf(variable, hex);
    // In the past everything is read-only, which no preview from the present says.
    if (host.target.refusalToChange) return previewOf(variable, hex);
    // A number is formatted as quickly as it is compared.
    const type = value.type.resolved;
    if (type.kind === 'base') return previewOfNumber(value, type, hex);

    const { target } = host;
    const address = value.address!;
    const known = this.kept.get(value.type)?.get(address);
    if (known?.hex === hex && known.objfiles === objfiles && attempt(() => isUnchanged(known.footprint, target)))
      return known.preview;
    const recorder = (host.target = new Recorder(target));
    try {
      const preview = previewOf(variable, hex);
      const footprint = recorder.finish();
      if (footprint) this.keep(value.type, address, { preview, footprint, hex, objfiles });
      return preview;
    } finally {
      host.target = target;
    }
  }

  private keep(type: Type, address: Address, entry: Kept): void {
    if (++this.count % MOST_KEPT === 0) this.kept.clear();
    cached(this.kept, type, () => new Map<Address, Kept>()).set(address, entry);
  }
}

function previewOf(variable: Variable, hex: boolean): Preview {
  const { value } = variable;
  const children = presentChildrenOf(variable);
  return {
    text: format(value, { hex }),
    typeName: printable(value.dynamicType.shortName),
    address: attempt(() => (value.type.resolved.kind === 'pointer' && value.dereference().address) || value.address),
    isReadOnly: value.isReadOnly,
    hasChildren: children !== undefined,
    elementCount: children?.length ?? 0,
    namedCount: children?.length ? children.named().length : undefined,
  };
}

function previewOfNumber(value: Value, type: BaseType, hex: boolean): Preview {
  return {
    text: attempt(() => formatBase(value, type, hex)) ?? format(value, { hex }),
    typeName: printable(value.type.shortName),
    address: value.address,
    isReadOnly: false,
    hasChildren: false,
    elementCount: 0,
    namedCount: undefined,
  };
}
