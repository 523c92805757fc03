// Outside tools that tests need.
const { existsSync, readFileSync } = require('node:fs');
const { delimiter, join } = require('node:path');

/** `tool` is a command, or the absolute path of a file. */
function has(tool) {
  if (tool.startsWith('/')) return existsSync(tool);
  return process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, tool)));
}

/** Skips the test or suite of mocha's `context` if a tool is missing. In CI that is a failure. */
function needs(context, ...tools) {
  const missing = tools.filter((tool) => !has(tool)).join(', ');
  if (!missing) return;
  if (process.env.CI === 'true') throw new Error(`This test needs ${missing}, which CI must install.`);
  const subject = context.test.type === 'test' ? context.test : context.test.parent;
  subject.title += ` (needs ${missing})`;
  context.skip();
}

/** Yama may let only root attach to a process that is not its own child. */
function needsToAttach(context) {
  const setting = '/proc/sys/kernel/yama/ptrace_scope';
  const scope = existsSync(setting) ? Number(readFileSync(setting, 'utf8')) : 0;
  if (scope > (process.getuid() === 0 ? 2 : 0)) needs(context, 'kernel.yama.ptrace_scope=0');
}

module.exports = { has, needs, needsToAttach };
