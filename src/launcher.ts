// What `scopewalk` starts with. An editor's user is waiting, so the debug adapter loads nothing that it can do without.
import { join } from 'node:path';
import { requireCompiled } from './support/compiled-code';

const load = (name: string): unknown => requireCompiled(join(__dirname, name));

load('index.js');
if (process.argv.slice(2).join(' ') === 'dap') (load('debug-adapter.js') as { serveDap(): void }).serveDap();
else load('command.js');
