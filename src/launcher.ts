// What `scopewalk` starts with. An editor's user is waiting, so the debug adapter loads nothing that it can do without.
import { join } from 'node:path';
import { isCompiling, requireCompiled } from './support/compiled-code';
import { delayOptimizing } from './support/optimizer';

const load = (name: string): unknown => requireCompiled(join(__dirname, name));

load('index.js');
if (process.argv.slice(2).join(' ') === 'dap') {
  const adapter = load('debug-adapter.js') as { serveDap(): void };
  if (!isCompiling()) delayOptimizing();
  adapter.serveDap();
} else load('command.js');
