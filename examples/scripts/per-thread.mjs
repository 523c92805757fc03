// Runs a program to a location, and prints every thread's copy of a thread-local variable.
//   node examples/scripts/per-thread.mjs LOCATION VARIABLE PROGRAM [ARGUMENT...]
import { launch } from 'scopewalk';

const [location, variable, program, ...args] = process.argv.slice(2);
const session = await launch({ program, args });
try {
  session.setBreakpoint(location);
  const stop = await session.resume();
  if (stop.reason !== 'breakpoint') throw new Error(`The program did not reach ${location}.`);
  // The name is looked up where the program stopped, whatever each thread is doing.
  const { block } = session.selectedFrame;
  for (const thread of session.threads) console.log(`${thread}: ${thread.newestFrame.readVar(variable, block)}`);
} finally {
  await session.close();
}
