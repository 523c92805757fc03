// The `scopewalk` command.
import { Command } from 'commander';
import { description, version } from '../package.json';
import { DebuggerError, printable } from '../src/index';
import { runCommand } from './cli/run';
import { serveDap } from './dap/server';

/** As `env` and `timeout` do, so that our own failure is told apart from the program's exit status. */
const OUR_FAILURE = 125;

const program = new Command('scopewalk').description(description).version(version).enablePositionalOptions();
program.command('dap').description('serve the Debug Adapter Protocol on standard input and output').action(serveDap);
program.addCommand(runCommand());

program.parseAsync().catch((error: unknown) => {
  console.error(error instanceof DebuggerError ? `scopewalk: ${printable(error.message)}` : error);
  process.exitCode = OUR_FAILURE;
});
