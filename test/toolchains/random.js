const { createHash } = require('node:crypto');

/** A repeatable source of whole numbers: the hashes of a seed and a counter. */
function seeded(seed) {
  let count = 0;
  return {
    below: (limit) => createHash('sha256').update(`${seed} ${count++}`).digest().readUIntLE(0, 6) % limit,
  };
}

module.exports = { seeded };
