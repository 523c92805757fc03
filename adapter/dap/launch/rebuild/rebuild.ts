// `rebuild`: bringing "program" up to date with the build system that made it.
import { basename } from 'node:path';
import { DebuggerError, printable } from '../../../../src/index';
import { type BuildHooks, runTool } from '../build-tool';
import { pathIn, type Written } from '../written';
import { type BuildSystem, canonical, canonicalFolder } from './build-system';
import { cmakeAround, cmakeElsewhere } from './cmake';
import { make } from './make';
import { ninja } from './ninja';

/** CMake comes first because its build trees also hold the files of Ninja or Make. */
const BUILD_SYSTEMS: readonly BuildSystem[] = [cmakeAround, ninja, cmakeElsewhere, make];

export async function rebuildProgram(configuration: Written, hooks: BuildHooks): Promise<Written> {
  if (configuration.pipeTransport)
    throw new DebuggerError('"rebuild" builds only on this machine; with "pipeTransport", use a "preLaunchTask".');
  const cwd = canonicalFolder(pathIn(configuration.cwd, 'cwd'));
  const program = canonical(pathIn(configuration.program, 'program', cwd));
  for (const buildSystem of BUILD_SYSTEMS) {
    const commands = await buildSystem({ program, cwd }, hooks);
    if (!commands) continue;
    for (const command of commands) await runTool(basename(program), command, hooks);
    return configuration;
  }
  hooks.print(`No CMake, Meson, Ninja or Make build makes ${printable(basename(program))}, so it starts as it is.\n`);
  return configuration;
}
