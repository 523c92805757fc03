// Which stops are kept, against a back end that only counts.
const assert = require('node:assert/strict');
const { Keeper } = require('../../../src/control/history/keeper');

function keeperWith(setting) {
  const [process, warnings, held] = [{ generation: 0 }, [], new Set()];
  const checkpoints = {
    take() {
      const checkpoint = { release: () => held.delete(checkpoint) };
      held.add(checkpoint);
      return checkpoint;
    },
  };
  const keeper = new Keeper(checkpoints, setting, { process, warn: (text) => warnings.push(text), changed() {} });
  /** Goes through one stop. `atStop` is what the user does there. */
  const pass = (id, atStop) => {
    process.generation++;
    keeper.prepare();
    atStop?.();
    if (keeper.wantsNext()) keeper.keep({ id, objfiles: [] });
  };
  return { keeper, process, warnings, held, pass, ids: () => keeper.kept.map(({ id }) => id) };
}

describe('the keeper of stops', () => {
  it('keeps fewer where a copy is dear, and says so once', () => {
    const { keeper, warnings, pass, ids } = keeperWith(true);
    for (let id = 1; id <= 8; id++) {
      pass(id);
      keeper.taken(70 + id);
    }
    assert.deepEqual(ids(), [1, 4, 7]);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /takes 71 ms, so history keeps fewer stops: for now, one in 3/);
  });

  it('replaces a copy that was taken ahead if the user changes the program', () => {
    const { keeper, process, held, pass } = keeperWith(true);
    keeper.taken(0.1);
    let ahead;
    pass(1, () => {
      [ahead] = held;
      process.generation++;
    });
    assert.ok(ahead && !held.has(ahead));
    assert.deepEqual([...held], [keeper.kept[0].checkpoint]);
  });

  it('shares a copy among stops of one moment, and frees it with the last of them', () => {
    const { keeper, process, held, pass, ids } = keeperWith({ stops: 2 });
    pass(1);
    process.generation--;
    pass(2);
    const [shared] = held;
    pass(3);
    keeper.prepare();
    assert.deepEqual([ids(), held.size, held.has(shared)], [[2, 3], 2, true]);
    pass(4);
    keeper.prepare();
    assert.deepEqual([ids(), held.size, held.has(shared)], [[3, 4], 2, false]);
  });
});
