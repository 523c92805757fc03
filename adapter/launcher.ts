// The entry point of `scopewalk`. It loads the other bundles from V8's compiled form of them. `scopewalk dap` skips the
// command-line parser too, because an editor's user is waiting for it.
import { join } from 'node:path';
import { isCompiling, requireCompiled } from '../src/support/compiled-code';
import { delayOptimizing } from './optimizer';

const load = (name: string): unknown => requireCompiled(join(__dirname, name));

load('index.js');
if (process.argv.slice(2).join(' ') === 'dap') {
  const adapter = load('debug-adapter.js') as { serveDap(): void };
  if (!isCompiling()) delayOptimizing();
  adapter.serveDap();
} else load('command.js');
