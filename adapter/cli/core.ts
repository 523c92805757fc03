// `scopewalk core`: a crash report.
import { Command } from 'commander';
import { attach, type ThreadStop } from '../../src/index';
import { renderReport } from './render-report';
import { reportOf } from './report';
import { jsonOf, painter, warn } from './terminal';

interface CoreFlags {
  readonly json?: boolean;
  readonly sysroot?: string;
}

export function coreCommand(): Command {
  return new Command('core')
    .description("print a core file's signal, stacks, blocks, variables and thread-locals")
    .option('--json', 'print one JSON object')
    .option('--sysroot <folder>', "a folder that has the program's libraries under their own paths")
    .argument('<program>')
    .argument('<core>')
    .action(core);
}

async function core(program: string, coreFile: string, { json, sysroot }: CoreFlags): Promise<void> {
  const session = await attach({ program, coreFile, sysroot }, { onWarning: warn });
  try {
    const report = reportOf(session, session.lastStop as ThreadStop);
    console.log(json ? jsonOf({ ...report, warnings: session.program.warnings }) : renderReport(report, painter()));
  } finally {
    await session.close();
  }
}
