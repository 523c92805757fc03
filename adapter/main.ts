// The `scopewalk` command.
import { Command, Option } from 'commander';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { description, version } from '../package.json';
import { DebuggerError, printable } from '../src/index';
import { blocksCommand } from './cli/blocks';
import { coreCommand } from './cli/core';
import { runCommand } from './cli/run';
import type * as DebugAdapter from './dap/server';
import type * as LanguageServer from './lsp/server';

/** The exit status when Scopewalk itself fails. `env` and `timeout` use it too, as programs seldom do. */
const OUR_FAILURE = 125;

const program = new Command('scopewalk').description(description).version(version).enablePositionalOptions();
program
  .command('dap')
  .description('serve the Debug Adapter Protocol on standard input and output')
  .action(() => (createRequire(__filename)('./debug-adapter.js') as typeof DebugAdapter).serveDap());
program
  .command('lsp')
  .description('serve the Language Server Protocol on standard input and output')
  .option('--program <path>', 'the program that was built from the sources; the editor can name it instead')
  // Editors pass these to any language server.
  .addOption(new Option('--stdio').hideHelp())
  .addOption(new Option('--clientProcessId <id>').hideHelp())
  .action((flags: { program?: string }) => {
    const { serveLsp } = createRequire(__filename)('./language-server.js') as typeof LanguageServer;
    serveLsp({ program: flags.program && resolve(flags.program) });
  });
program.addCommand(runCommand());
program.addCommand(coreCommand());
program.addCommand(blocksCommand());
// Commander ends with 1 after a usage error, and a command that is added does not inherit this setting.
for (const command of [program, ...program.commands])
  command.exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : OUR_FAILURE));

// VS Code starts us in Electron and through `-e`, where commander would guess the arguments' places wrongly.
program.parseAsync(process.argv, { from: 'node' }).catch((error: unknown) => {
  console.error(error instanceof DebuggerError ? `scopewalk: ${printable(error.message)}` : error);
  process.exitCode = OUR_FAILURE;
});
