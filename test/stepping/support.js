const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');

/** The marks on the line that the selected frame is at, or else that frame. */
function marksHere(session) {
  const { symtab, line } = session.selectedFrame.findSal();
  const text = symtab ? readFileSync(symtab.fullname(), 'utf8').split('\n')[line - 1] : '';
  return [...text.matchAll(/@([\w-]+)/g)].map(([, mark]) => mark);
}

/** Each row is an action and the mark that it must end on, such as `next body`. Returns the last stop. */
async function follow(session, ...rows) {
  let stop;
  for (const row of rows) {
    const [action, mark] = row.split(' ');
    stop = await session[action]();
    assert.equal(stop.reason, 'step', row);
    assert.ok(marksHere(session).includes(mark), `${row} ended at ${session.selectedFrame}`);
  }
  return stop;
}

module.exports = { follow };
