// Runs the comparison on one file. As a command: node test/oracle/compare.js FILE [ADDRESSES [SEED]]
const { openProgram } = require('scopewalk');
const { differences } = require('./differences');
const { askGdb, askScopewalk, edgesAround, randomAddresses } = require('./questions');

/**
 * Asks at `count` random addresses, and at the edges of the blocks around a tenth of them. `kinds` has, for each kind
 * of difference, the addresses at which it shows.
 */
async function compare(path, count, seed) {
  const program = await openProgram(path);
  try {
    const random = randomAddresses(path, count, seed);
    const addresses = [...new Set([...random, ...edgesAround(program, random.slice(0, count / 10))])];
    const report = { asked: addresses.length, inBlocks: 0, kinds: new Map(), unexplained: [] };
    for (const [index, theirs] of askGdb(path, addresses).entries()) {
      const pc = addresses[index];
      if (theirs.blocks.length) report.inBlocks++;
      for (const { subject, kind, detail } of differences(askScopewalk(program, pc), theirs)) {
        const key = `${subject}: ${kind ?? 'unexplained'}`;
        report.kinds.set(key, (report.kinds.get(key) ?? new Set()).add(pc));
        if (!kind) report.unexplained.push({ subject, text: `0x${pc.toString(16)}: ${detail}` });
      }
    }
    return { ...report, warnings: program.warnings };
  } finally {
    await program.close();
  }
}

async function main(path, count = 20000, seed = 1) {
  const { asked, inBlocks, kinds, unexplained } = await compare(path, Number(count), seed);
  console.log(`${asked} addresses, ${inBlocks} of them in a block`);
  for (const [kind, { size }] of [...kinds].sort()) console.log(`${String(size).padStart(7)}  ${kind}`);
  for (const { text } of unexplained.slice(0, 20)) console.log(text);
  process.exitCode = unexplained.length ? 1 : 0;
}

if (require.main === module) main(...process.argv.slice(2));

module.exports = { compare };
