const { at, compile } = require('../support/fixtures');
const { openProgram } = require('../support/sessions');

const SYMBOLS = 'library/symbols.c';

function symbolsProgram(options) {
  return compile([SYMBOLS, 'library/elsewhere.c'], options);
}

function openSymbols(options) {
  return openProgram(symbolsProgram(options));
}

/** The innermost block at a mark. */
function blockAt(program, source, mark) {
  return program.blockForPc(program.decodeLine(at(source, mark))[0].pc);
}

function names(symbols) {
  return [...symbols].map(({ name }) => name);
}

module.exports = { blockAt, names, openSymbols, SYMBOLS, symbolsProgram };
