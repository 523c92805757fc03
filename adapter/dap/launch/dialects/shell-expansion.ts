// Has a shell expand the variables, globs and commands in another debugger's `args`, as that debugger would.
// Scopewalk's own `args` never come here.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { DebuggerError, printable } from '../../../../src/index';
import { isTable, pathIn, variablesInFile, type Written } from '../written';
import { type CommandLine, keysOfCommandLine, wordsToExpand } from './shell-words';

/** The shell runs in the program's folder and with its environment. */
export async function expandArguments(
  configuration: Written,
  line: CommandLine,
  cancelled: AbortSignal,
): Promise<Written> {
  const words = wordsToExpand(line);
  // For each word the shell prints how many values it has, and then the values.
  const script = words.map(({ source }) => `set --; set -- ${source}; printf '%s\\0' "$#" "$@"`).join('\n');
  const fields = (await runShell(script, configuration, cancelled)).split('\0');
  const expanded = new Map(words.map((word) => [word, fields.splice(0, Number(fields.shift()))]));
  return { ...configuration, ...keysOfCommandLine(line, expanded) };
}

function runShell(script: string, configuration: Written, signal: AbortSignal): Promise<string> {
  const variables = {
    ...process.env,
    ...variablesInFile(configuration),
    ...(isTable(configuration.env) && configuration.env),
  };
  const env = Object.fromEntries(Object.entries(variables).filter(([, value]) => value !== null)) as NodeJS.ProcessEnv;
  const cwd = pathIn(configuration.cwd, 'cwd');
  if (!existsSync(cwd)) throw new DebuggerError(`The folder ${cwd}, given as "cwd", does not exist.`);
  const shell = existsSync('/bin/bash') ? '/bin/bash' : '/bin/sh';
  return new Promise((resolve, reject) => {
    const options = { cwd, env, signal, maxBuffer: Infinity, encoding: 'buffer' } as const;
    const child = execFile(shell, ['-c', script], options, (error, printed, complaint) => {
      const text = printed.toString();
      const fail = (problem: string): void => reject(new DebuggerError(`"args" could not be expanded: ${problem}.`));
      if (signal.aborted) reject(signal.reason as Error);
      else if (error) fail(printable(complaint.toString().trim() || error.message).replace(/\.$/, ''));
      else if (!printed.equals(Buffer.from(text))) fail('the result is not UTF-8, so pass it from a wrapper script');
      else resolve(text);
    });
    child.stdin?.end();
  });
}
