// Damaging copies of a program, and reading all that there is to read in one.
const { execFileSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { attempt, FormatError } = require('scopewalk');
const { scratchFolder } = require('../support/fixtures');

/** Where each section is in the file, by name. */
function sectionsOf(path) {
  const table = execFileSync('readelf', ['--section-headers', '--wide', path], { encoding: 'utf8' });
  const rows = [...table.matchAll(/\] (\.\S+) +\S+ +\w{16} (\w+) (\w+)/g)];
  return new Map(
    rows.map(([, name, offset, size]) => [name, { offset: parseInt(offset, 16), size: parseInt(size, 16) }]),
  );
}

/** A copy of `path`, after `spoil` has changed its bytes. It gets them by the name of their section. */
function damaged(path, spoil, sections = sectionsOf(path)) {
  const bytes = readFileSync(path);
  spoil((name) => bytes.subarray(sections.get(name).offset).subarray(0, sections.get(name).size), bytes);
  const copy = join(scratchFolder('damaged'), 'program');
  writeFileSync(copy, bytes, { mode: 0o755 });
  return copy;
}

/** A location may well have no code. Damage, though, is for warnings. */
function refusal(error) {
  if (error instanceof FormatError) throw error;
  return error.message;
}

/** Every unit, file, block and symbol, as lines of text. */
function readEverything(program) {
  const lines = [];
  const visit = (block) => {
    lines.push(`${block} ${block.line}-${block.endLine} ${block.callSite?.line}`);
    if (!block.isGlobal && !block.isStatic) lines.push(String(program.findPcLine(block.start)));
    for (const { printName, linkageName, addrClass, symtab, line } of block) {
      lines.push(`${printName} ${linkageName} ${addrClass} ${symtab}:${line}`);
    }
    block.children.forEach(visit);
  };
  for (const unit of program.objfiles[0].compunits) {
    lines.push(`${unit} ${unit.producer} ${unit.includes} ${unit.macros}`);
    for (const symtab of unit.symtabs) lines.push(`${symtab.fullname()} ${symtab.lineTable.length}`);
    visit(unit.globalBlock);
    for (const block of unit.staticBlock.children) {
      for (const name of ['total', 'size', 'geo::margin'])
        lines.push(String(program.lookupSymbol(name, { block }).symbol));
    }
  }
  for (const kind of ['variables', 'functions', 'types']) lines.push(...program.searchSymbols('', kind).map(String));
  for (const location of ['visit', 'scaled', 'Shape::area', 'visit.c:21', 'shared.h:21', 'shapes.cpp:8']) {
    lines.push(String(attempt(() => program.decodeLine(location), refusal)));
  }
  lines.push(String(program.lookupType('struct point')), String(program.lookupType('geo::Shape')));
  return lines;
}

module.exports = { damaged, readEverything, sectionsOf };
