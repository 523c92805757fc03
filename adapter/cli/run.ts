// `scopewalk run`: runs a program, prints a report at each stop, and continues.
import { Command } from 'commander';
import { launch, type Session, type Stop, type Trigger } from '../../src/index';
import { renderReport } from './render-report';
import { reportOf } from './report';
import { jsonOf, painter, warn } from './terminal';

interface RunFlags {
  readonly break?: string[];
  readonly json?: boolean;
}

export function runCommand(): Command {
  return new Command('run')
    .description('run a program, and at each stop or crash print its stack, blocks, variables and thread-locals')
    .option(
      '-b, --break <location>',
      'file:line, a function name or *0xADDRESS; may be repeated',
      (location: string, earlier: string[] = []) => [...earlier, location],
    )
    .option('--json', 'print one JSON object per line')
    .argument('<program>')
    .argument('[args...]')
    .passThroughOptions()
    .action(run);
}

async function run(program: string, args: string[], flags: RunFlags): Promise<void> {
  const emit = (record: object): void => console.log(jsonOf(record));
  const session = await launch(
    // The shell handles job control, so its signals are passed on and not reported.
    { program, args, history: false, signals: { SIGTSTP: 'pass', SIGTTIN: 'pass', SIGTTOU: 'pass' } },
    {
      terminal: 'inherit',
      standsIn: true,
      // With --json, standard output holds nothing else, so what the program prints there becomes records too.
      captureOutput: flags.json,
      onWarning: warn,
    },
  );
  // A reader such as `head` closes the pipe early, and then the session ends.
  process.stdout.on('error', () => void session.close());
  try {
    session.on('output', (stream, text) => emit({ event: 'output', stream, text }));
    const unbound = watchBreakpoints(session, flags.break ?? []);
    let stop: Stop;
    while ((stop = await session.resume()).reason !== 'exited') {
      const report = reportOf(session, stop);
      if (flags.json) emit({ event: 'stop', ...report });
      else console.log(renderReport(report, painter()));
    }
    for (const message of unbound()) warn(message);
    if (flags.json) emit({ event: 'exit', exitCode: stop.exitCode, signal: stop.signalName });
    process.exitCode = stop.exitCode;
  } finally {
    await session.close();
  }
}

/** Returns a function that says which breakpoints never found their code, and why. */
function watchBreakpoints(session: Session, locations: readonly string[]): () => string[] {
  const waiting = new Map<Trigger, string>(locations.map((location) => [session.setBreakpoint(location), location]));
  for (const breakpoint of waiting.keys()) if (breakpoint.verified) waiting.delete(breakpoint);
  session.on('breakpoint', (breakpoint) => waiting.delete(breakpoint));
  return () => [...waiting].map(([{ message }, location]) => `The breakpoint at ${location} was never set. ${message}`);
}
