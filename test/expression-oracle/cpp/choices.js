const { seeded } = require('../../toolchains/random');

/** Repeatable choices. */
function choices(seed) {
  const { below } = seeded(seed);
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    chance: (percent) => below(100) < percent,
    /** Calls one of the functions. */
    oneOf: (...makers) => pick(makers)(),
    several: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, at) => make(at)),
  };
}

module.exports = { choices };
