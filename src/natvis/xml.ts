// Reading a natvis file into elements that know their lines.
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Xml from '@rgrove/parse-xml';
import { lastAtMost, once } from '../support/collections';
import { DebuggerError, fail, fileError, messageOf, type Warn } from '../support/errors';

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly text: string;
  readonly children: readonly Element[];
  readonly line: number;
}

/** Something wrong with what an element says, as opposed to the value that it is applied to. */
export class ElementProblem extends DebuggerError {
  constructor(
    readonly element: Element,
    message: string,
  ) {
    super(message);
  }
}

const library = once(() => createRequire(__filename)('./parse-xml.js') as typeof Xml);
const COMMENT = /<!--[^]*?-->/g;
const ENTRY = /<Type\s[^]*?(?:<\/Type\s*>|(?=<Type\s)|$)/g;

/** The elements below the root. Where the XML is malformed, each entry that is well-formed by itself is kept. */
export function readElements(path: string, warn: Warn): readonly Element[] {
  const text = readText(path);
  const whole = parse(text, 1);
  if ('name' in whole)
    return whole.name === 'AutoVisualizer' ? whole.children : fail(`${path} has no <AutoVisualizer> at its root.`);

  const plain = text.replace(COMMENT, blank);
  const lineAt = lineFinder(plain, 1);
  const entries = [...plain.matchAll(ENTRY)].map(({ 0: entry, index }) => parse(entry, lineAt(index)));
  const problems = entries.filter((entry) => 'problem' in entry);
  for (const { line, problem } of problems) warn(`${path}:${line}: This entry is not used. ${problem}.`);
  if (problems.length === 0) warn(`${path}:${whole.line}: The XML is malformed. ${whole.problem}.`);
  const rest = parse(plain.replace(ENTRY, blank), 1);
  return [...('name' in rest ? rest.children : []), ...entries.filter((entry) => 'name' in entry)];
}

/** Reads a file in UTF-8 or UTF-16, since Visual Studio saves both. */
function readText(path: string): string {
  let bytes: Buffer | undefined;
  try {
    bytes = statSync(path).isFile() ? readFileSync(path) : undefined;
  } catch (error) {
    throw fileError(path, error);
  }
  if (!bytes) fail(`${path} is not a file.`);
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

function parse(text: string, firstLine: number): Element | { readonly line: number; readonly problem: string } {
  const { parseXml, XmlElement, XmlError } = library();
  const lineAt = lineFinder(text, firstLine);
  const convert = ({ name, attributes, children, start }: Xml.XmlElement): Element => ({
    name,
    attributes,
    text: children.map((child) => ('text' in child && !(child instanceof XmlElement) ? child.text : '')).join(''),
    children: children.filter((child) => child instanceof XmlElement).map(convert),
    line: lineAt(start),
  });
  try {
    return convert(parseXml(text, { includeOffsets: true }).root!);
  } catch (error) {
    const line = firstLine + (error instanceof XmlError ? error.line - 1 : 0);
    return { line, problem: messageOf(error).replace(/ \(line \d+, column \d+\)[^]*/, '') };
  }
}

function lineFinder(text: string, firstLine: number): (offset: number) => number {
  const ends = [...text.matchAll(/\n/g)].map(({ index }) => index);
  return (offset) => firstLine + lastAtMost(ends.length, (at) => ends[at], offset) + 1;
}

/** Removes all but the line breaks, so that the text after it keeps its line numbers. */
function blank(text: string): string {
  return text.replace(/[^\n]/g, '');
}

export function childrenNamed(parent: Element, name: string): Element[] {
  return parent.children.filter((child) => child.name === name);
}

export function childNamed(parent: Element, name: string): Element | undefined {
  return parent.children.find((child) => child.name === name);
}

export function requireChild(parent: Element, name: string): Element {
  return childNamed(parent, name) ?? complain(parent, `<${parent.name}> needs a <${name}>.`);
}

export function requireAttribute(element: Element, name: string): string {
  return element.attributes[name] ?? complain(element, `<${element.name}> needs the attribute ${name}.`);
}

/** Reads a boolean attribute. XML Schema allows both `true` and `1`. */
export function isSet(text: string | undefined, byDefault = false): boolean {
  return text === undefined ? byDefault : /^(true|1)$/i.test(text.trim());
}

export function complain(element: Element, message: string): never {
  throw new ElementProblem(element, message);
}
