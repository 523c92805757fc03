// Laying out a project in a scratch folder, and building it there.
const { execFileSync } = require('node:child_process');
const { mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname } = require('node:path');
const { fixture } = require('../support/fixtures');

function write(path, content = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** Copies a fixture to `path`, perhaps changed. */
function place(source, path, edit = (text) => text) {
  return write(path, edit(readFileSync(fixture(source), 'utf8')));
}

/** Compilers take the build folder's name from PWD. */
function run(cwd, command, args, pwd = cwd) {
  mkdirSync(cwd, { recursive: true });
  return execFileSync(command, args, { cwd, env: { ...process.env, PWD: pwd }, stdio: 'pipe', encoding: 'utf8' });
}

/** The selected frame's file and line. */
function positionOf(session, frame = session.selectedFrame) {
  const { symtab, line } = frame.findSal();
  return `${symtab?.fullname()}:${line}`;
}

module.exports = { place, positionOf, run, write };
