// Lists every local variable that hides another, without running the program.
//   node examples/scripts/shadowed.mjs PROGRAM
import { openProgram } from 'scopewalk';

const place = (symbol) => `${symbol.symtab.filename}:${symbol.line}`;

/** `outer` has the variables of the enclosing blocks, by name. */
function* shadowing(block, outer) {
  // An inlined call sees nothing of its caller.
  const visible = new Map(block.function ? [] : outer);
  for (const symbol of block) {
    if (symbol.domain !== 'var' || symbol.addrClass === 'typedef') continue;
    const hidden = visible.get(symbol.name);
    // What a block declares below an inner one is not in scope there yet.
    if (hidden?.line <= symbol.line) yield `${place(symbol)}: ${symbol.name} shadows the one at line ${hidden.line}`;
    visible.set(symbol.name, symbol);
  }
  for (const child of block.children) yield* shadowing(child, visible);
}

const program = await openProgram(process.argv[2]);
const functions = program.objfiles[0].compunits.flatMap((unit) => unit.staticBlock.children);
// A function that was inlined is met once for each copy.
for (const line of new Set(functions.flatMap((block) => [...shadowing(block, [])]))) console.log(line);
await program.close();
