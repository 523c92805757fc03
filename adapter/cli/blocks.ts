// `scopewalk blocks`: the block tree of a program that is not running.
import { Command } from 'commander';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { blockAtPlace, DebuggerError, hex, openProgram, type Program } from '../../src/index';
import { Dump } from '../explorer/dump';
import { modulesOf, nodeOf, type TreeNode } from '../explorer/tree';
import { harmless, painter, warn } from './terminal';

interface BlocksFlags {
  readonly json?: boolean;
  readonly all?: boolean;
}

const CHUNK_SIZE = 1 << 16;

export function blocksCommand(): Command {
  return new Command('blocks')
    .description('print the block tree of a program or library, without running anything')
    .argument('<program>')
    .argument('[location]', 'file:line, a function name or *0xADDRESS: only the blocks around it')
    .option('--all', 'also list types, declarations and what comes from system headers')
    .option('--json', 'print the tree as one JSON object')
    .action(blocks);
}

async function blocks(path: string, location: string | undefined, { json, all }: BlocksFlags): Promise<void> {
  const program = await openProgram(path, { onWarning: warn });
  try {
    const [{ filename, debugFilename }] = program.objfiles;
    if (!debugFilename)
      throw new DebuggerError(`${filename} has no debug information, so it has no blocks; rebuild it with -g.`);
    const focus = location === undefined ? undefined : nodesAt(program, location);
    const dump = new Dump({ all, focus, paint: painter() });
    const [root] = modulesOf(program);
    await pipeline(Readable.from(chunks(json ? jsonLine(dump.json(root)) : dump.lines(root))), process.stdout);
  } catch (error) {
    // A reader such as `head` closes the pipe early, which is no error.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  } finally {
    await program.close();
  }
}

function nodesAt(program: Program, location: string): TreeNode[] {
  return program.decodeLine(location).map((sal) => {
    const block = blockAtPlace(sal);
    if (!block) throw new DebuggerError(`The debug information describes no block at ${hex(sal.pc)}.`);
    return nodeOf(block);
  });
}

function* jsonLine(pieces: Iterable<string>): Generator<string> {
  for (const piece of pieces) yield harmless(piece);
  yield '\n';
}

function* chunks(pieces: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_SIZE) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}
