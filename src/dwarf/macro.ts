// .debug_macro (DWARF 5 §6.3), and .debug_macinfo, which it replaced.
import { Cursor } from '../elf/cursor';
import { At, Form } from './constants';
import type { DwarfFile, Unit } from './info';

export type MacroEvent =
  | { readonly kind: 'define' | 'undefine'; readonly line: number; readonly text: string }
  | { readonly kind: 'enter-file'; readonly line: number; readonly file: number }
  | { readonly kind: 'leave-file' };

const enum Entry {
  end = 0,
  start_file = 3,
  end_file = 4,
  import = 7,
  import_sup = 10,
}

/** The entries that carry a macro's text, with what they do and the form that the text has. */
const TEXT_ENTRIES: Record<number, ['define' | 'undefine', Form] | undefined> = {
  1: ['define', Form.string],
  2: ['undefine', Form.string],
  5: ['define', Form.strp],
  6: ['undefine', Form.strp],
  8: ['define', Form.strp_sup],
  9: ['undefine', Form.strp_sup],
  11: ['define', Form.strx],
  12: ['undefine', Form.strx],
};

const HAS_64_BIT_OFFSETS = 1;
const HAS_LINE_OFFSET = 2;
const HAS_OPERAND_TABLE = 4;

/** Compilers import one level deep. These limits stop a chain of tables that each import the next twice. */
const DEEPEST_IMPORT = 16;
const MOST_ENTRIES = 1_000_000;

/** One pass over a unit's tables. */
interface Walk {
  readonly unit: Unit;
  entries: number;
}

/** What the preprocessor did in a unit, in order. */
export function macroEvents(unit: Unit): Iterable<MacroEvent> {
  const walk = { unit, entries: 0 };
  const offset = unit.root.number(At.macros) ?? unit.root.number(At.GNU_macros);
  if (offset !== undefined && unit.info.source.isSplit) return readSplitTables(walk, offset);
  if (offset !== undefined) return readTable(walk, unit.info, offset, []);
  const oldOffset = unit.root.number(At.macro_info);
  if (oldOffset === undefined) return [];
  return readEntries(walk, unit.info, new Cursor(unit.info.section('.debug_macinfo'), oldOffset), 4, () => []);
}

function readTable(walk: Walk, info: DwarfFile, offset: number, importers: Cursor[]): Iterable<MacroEvent> {
  const cursor = new Cursor(info.section('.debug_macro'), offset);
  // Linkers leave an offset of 0 in the import of a table that they dropped, which looks like a cycle.
  if (importers.some((importer) => importer.section === cursor.section && importer.position === offset)) return [];
  if (importers.length > DEEPEST_IMPORT) cursor.fail('macro tables import each other too deeply');
  const chain = [...importers, cursor.fork()];
  return readEntries(walk, info, cursor, readHeader(cursor), (to, at) => readTable(walk, to, at, chain));
}

/**
 * In a `.dwo` file GCC gives each imported table a section of its own, and leaves every offset as 0. The sections are
 * in the order of the imports, which tells them apart if no table is imported twice.
 */
function readSplitTables(walk: Walk, offset: number): MacroEvent[] {
  const { unit } = walk;
  const cursor = new Cursor(unit.info.section('.debug_macro'), offset);
  const tables: (MacroEvent | undefined)[][] = [];
  while (!cursor.done) tables.push([...readEntries(walk, unit.info, cursor, readHeader(cursor), () => [undefined])]);
  const [main = [], ...imported] = tables;
  const isMatched = main.filter((event) => !event).length === imported.length;
  return main.flatMap((event) => event ?? (isMatched ? imported.shift() : [])).filter((event) => event !== undefined);
}

/** Reads a table's header, and returns the size of the table's offsets. */
function readHeader(cursor: Cursor): 4 | 8 {
  cursor.skip(2);
  const flags = cursor.u8();
  const offsetSize = flags & HAS_64_BIT_OFFSETS ? 8 : 4;
  if (flags & HAS_LINE_OFFSET) cursor.skip(offsetSize);
  if (flags & HAS_OPERAND_TABLE) cursor.fail('vendor-defined macro entries are not supported');
  return offsetSize;
}

function* readEntries<Imported>(
  walk: Walk,
  info: DwarfFile,
  cursor: Cursor,
  offsetSize: 4 | 8,
  follow: (info: DwarfFile, offset: number) => Iterable<Imported>,
): Generator<MacroEvent | Imported> {
  const { unit } = walk;
  for (let entry: Entry; (entry = cursor.u8()) !== Entry.end;) {
    if (++walk.entries > MOST_ENTRIES) cursor.fail(`a unit has more than ${MOST_ENTRIES} macro entries`);
    const withText = TEXT_ENTRIES[entry];
    if (withText) {
      const [kind, form] = withText;
      const line = cursor.uleb();
      // Within the shared file of dwz, plain string offsets mean that file's strings.
      const text = unit.findString(cursor, form === Form.strp && info !== unit.info ? Form.strp_sup : form, {
        version: 5,
        offsetSize,
      });
      yield { kind, line, text: text?.string() ?? '' };
    } else if (entry === Entry.start_file) {
      yield { kind: 'enter-file', line: cursor.uleb(), file: cursor.uleb() };
    } else if (entry === Entry.end_file) {
      yield { kind: 'leave-file' };
    } else if (entry === Entry.import || entry === Entry.import_sup) {
      yield* follow(entry === Entry.import ? info : info.supplement(), cursor.unsigned(offsetSize));
    } else {
      cursor.fail(`macro entry kind ${Number(entry)} is unknown`);
    }
  }
}
