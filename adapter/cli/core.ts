// `scopewalk core`: a crash report.
import { Command } from 'commander';
import { attach, printable, type ThreadStop } from '../../src/index';
import { jsonOf } from './json';
import { renderReport } from './render-report';
import { reportOf } from './report';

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
    .action(async (program: string, coreFile: string, { json, sysroot }: CoreFlags) => {
      const onWarning = (message: string): void => console.error(`scopewalk: ${printable(message)}`);
      const session = await attach({ program, coreFile, sysroot }, { onWarning });
      const report = reportOf(session, session.lastStop as ThreadStop);
      const { warnings } = session.program;
      console.log(
        json
          ? jsonOf({ ...report, warnings })
          : renderReport(report, process.stdout.isTTY && process.stdout.hasColors()),
      );
      await session.close();
    });
}
