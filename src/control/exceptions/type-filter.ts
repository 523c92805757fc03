// Narrows `cpp_throw` and `cpp_catch` to some types of exception.
import { attempt, fail } from '../../support/errors';
import type { Program } from '../../symtab/program';
import { abbreviate } from '../../symtab/types/type-abbreviation';
import { unaliased } from '../../symtab/types/type';

const TYPE_NAME = /^[\p{L}_:(][\p{L}\p{N}_:\s]*([<(].*[>)][\p{L}\p{N}_:\s]*)?[\s*&]*(const[\s*&]*)*$/u;

/** A list such as `std::logic_error, OutOfStock, !std::out_of_range`. */
export class TypeFilter {
  private readonly wanted: string[] = [];
  private readonly unwanted: string[] = [];

  /** Throws if an entry cannot be the name of a type. */
  constructor(list: string) {
    for (const entry of entriesOf(list)) {
      const name = entry.replace(/^!\s*/, '');
      if (!TYPE_NAME.test(name) || !isBalanced(name))
        fail(`"${entry}" is not the name of a type; write a list such as "std::out_of_range, MyError".`);
      (name === entry ? this.wanted : this.unwanted).push(name);
    }
  }

  /** `lineage` is the thrown type and its bases. `resolve` gives the type that a typedef stands for. */
  accepts(lineage: readonly string[], resolve: (name: string) => string | undefined): boolean {
    // A template's name alone stands for all of its instances.
    const thrown = lineage.flatMap((type) => [type, type.replace(/<.*>$/, '')]).map(normalized);
    const matches = (name: string): boolean =>
      [name, resolve(name) ?? name].map(normalized).some((written) => thrown.some((type) => isNamed(type, written)));
    return (this.wanted.length === 0 || this.wanted.some(matches)) && !this.unwanted.some(matches);
  }
}

export function targetOfTypedef(program: Program, name: string): string | undefined {
  const type = attempt(() => program.lookupType(name));
  return type && unaliased(type).name;
}

/** Splits at the commas that are outside template arguments. */
function entriesOf(list: string): string[] {
  const entries: string[] = [];
  for (const part of list.split(',')) {
    if (entries.length > 0 && !isBalanced(entries[entries.length - 1])) entries[entries.length - 1] += `,${part}`;
    else entries.push(part);
  }
  return entries.map((entry) => entry.trim()).filter((entry) => entry !== '');
}

function isBalanced(name: string): boolean {
  return name.split('<').length === name.split('>').length;
}

/** Drops what people leave out or add at will: qualifiers, a reference, spaces and what the library fills in. */
function normalized(name: string): string {
  return abbreviate(name).replace(/\b(const|volatile|class|struct|enum)\b|\[abi:\w+\]|[\s&]/g, '');
}

/** The name may leave out the type's outer scopes, unless it starts with `::`. */
function isNamed(type: string, name: string): boolean {
  return name.startsWith('::') ? `::${type}` === name : `::${type}`.endsWith(`::${name}`);
}
