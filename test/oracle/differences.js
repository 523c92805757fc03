// Comparing two answers. A difference is explained only if it passes the test for one of the kinds that
// docs/toolchains.md lists.
const { placeOf, symbolsOf } = require('./questions');

const LEXICAL_BLOCK = 0x0b;
/** The DWARF tags of types, labels, enumerators and variables. */
const DECLARATIONS = [0x02, 0x04, 0x0a, 0x13, 0x16, 0x17, 0x28, 0x34];

/** Each has the `subject` that differs, its `kind` if that is a known one, and a `detail` for people. */
function* differences(ours, theirs) {
  if (ours.line !== theirs.line) {
    yield { subject: 'line', kind: lineKind(ours, theirs), detail: `${ours.line}, but GDB has ${theirs.line}` };
  }
  if (extents(ours) !== extents(theirs)) {
    yield { subject: 'blocks', detail: `${extents(ours)}, but GDB has ${extents(theirs)}` };
    return;
  }
  for (const [depth, block] of ours.blocks.entries()) {
    const other = theirs.blocks[depth];
    if (block.function !== other.function) {
      const detail = `${block.function}, but GDB has ${other.function}`;
      yield { subject: 'function names', kind: nameKind(block, other), detail };
    }
    yield* symbolDifferences('local symbols', block.block, other.symbols, localKind);
  }
  if (theirs.fileScope && ours.blocks.length) {
    const [{ block }] = ours.blocks;
    yield* symbolDifferences('file symbols', block.globalBlock, theirs.fileScope.global, fileKind);
    yield* symbolDifferences('file symbols', block.staticBlock, theirs.fileScope.static, fileKind);
  }
}

function extents({ blocks }) {
  const extent = (block) =>
    `${block.function ? 'function' : 'block'} ${block.start.toString(16)}-${block.end.toString(16)}`;
  return blocks.map(extent).join(' in ') || 'no block';
}

function lineKind({ sal }, theirs) {
  if (!sal.symtab || !theirs.line) return undefined;
  if (theirs.lineStart < sal.pc) return 'GDB skips the nearest row';
  const rows = sal.symtab.compunit.symtabs.flatMap((symtab) =>
    symtab.lineTable.filter(({ pc }) => pc === sal.pc).map((row) => ({ ...row, place: placeOf(symtab, row.line) })),
  );
  const has = (place, isStatement) => rows.some((row) => row.place === place && row.isStatement === isStatement);
  const isOurs = has(placeOf(sal.symtab, sal.line), true) && has(theirs.line, false);
  return isOurs ? 'GDB drops the statement row' : undefined;
}

function nameKind({ block, linkageName }, theirs) {
  if (theirs.function === linkageName) return 'GDB uses the asm label';
  const isAlias = (other) => other.function.name === theirs.function && other.start === block.start;
  return block.staticBlock.children.some(isAlias) ? 'GDB picks another alias' : undefined;
}

function* symbolDifferences(subject, block, theirs, kindOf) {
  const report = (symbol, side) => ({
    subject,
    kind: kindOf(symbol, side, block),
    detail: `only ${side} has ${symbol.name} (${symbol.addrClass}, line ${symbol.line}) in ${block}`,
  });
  const unmatched = symbolsOf(block);
  for (const symbol of theirs) {
    const index = unmatched.findIndex((candidate) => isSameSymbol(candidate, symbol));
    if (index >= 0) unmatched.splice(index, 1);
    else yield report(symbol, 'GDB');
  }
  for (const symbol of unmatched) yield report(symbol, 'Scopewalk');
}

/** GDB respells `long int`, keeps 16 bits of a line, gives an enumerator none, and has no thread-local class. */
function isSameSymbol(ours, theirs) {
  return (
    (theirs.name === ours.linkageName || spelling(theirs.name) === spelling(ours.name)) &&
    theirs.addrClass === (ours.addrClass === 'thread-local' ? 'computed' : ours.addrClass) &&
    theirs.isArgument === ours.isArgument &&
    (theirs.line === ours.line % 2 ** 16 || (theirs.line === 0 && ours.addrClass === 'const'))
  );
}

function spelling(name) {
  return name.includes(' ')
    ? name
        .replace(/(?<=(long|short).*) int\b/, '')
        .split(' ')
        .sort()
        .join(' ')
    : name;
}

function localKind(symbol, side, block) {
  if (side !== 'GDB' || symbol.addrClass === 'computed') return undefined;
  if (symbol.addrClass === 'block') return 'GDB lists an inlined call as a symbol';
  const inner = block.die.lineage().flatMap((die) => die.children().filter(({ tag }) => tag === LEXICAL_BLOCK));
  const isNested = inner.some((die) => die.descendants(...DECLARATIONS).some(({ name }) => name === symbol.name));
  return isNested ? 'GDB adds what a nested block declares' : undefined;
}

function fileKind(symbol, side, block) {
  if (symbol.name.startsWith('__evoke_link_warning_')) return 'the variable is in a section that is not loaded';
  if (side === 'GDB') {
    const isDefined = [...block].some(({ name, linkageName }) => [name, linkageName].includes(symbol.name));
    return symbol.addrClass === 'unresolved' && isDefined ? 'GDB lists a declaration beside its definition' : undefined;
  }
  const hasNoPlace = symbol.addrClass === 'unresolved' || symbol.addrClass === 'optimized-out';
  return hasNoPlace ? 'GDB leaves out a variable that has no location' : undefined;
}

module.exports = { differences };
