// Ranks functions by how many bytes of code their inlined copies take.
//   node examples/scripts/inlined.mjs PROGRAM
import { openProgram } from 'scopewalk';

const totals = new Map();

function count(block) {
  if (block.kind === 'inlined') {
    const { copies, bytes } = totals.get(block.function.printName) ?? { copies: 0, bytes: 0 };
    const size = block.ranges.reduce((sum, { start, end }) => sum + Number(end - start), 0);
    totals.set(block.function.printName, { copies: copies + 1, bytes: bytes + size });
  }
  block.children.forEach(count);
}

const program = await openProgram(process.argv[2]);
for (const unit of program.objfiles[0].compunits) count(unit.staticBlock);
for (const [name, { copies, bytes }] of [...totals].sort(([, a], [, b]) => b.bytes - a.bytes).slice(0, 20)) {
  console.log(`${String(bytes).padStart(8)} bytes ${String(copies).padStart(6)} × ${name}`);
}
await program.close();
