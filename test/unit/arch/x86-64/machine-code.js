// A few bytes of code and stack that stand in for a process.

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

const wordsOf = (...words) => Buffer.from(BigUint64Array.from(words).buffer);

/** Each region is an address and its bytes. Nothing else can be read. */
function memoryOf(...regions) {
  return {
    readMemory(address, length) {
      const region = regions.find(([start, bytes]) => address >= start && address < start + BigInt(bytes.length));
      return region ? region[1].subarray(Number(address - region[0])).subarray(0, length) : Buffer.alloc(0);
    },
  };
}

module.exports = { bytesOf, memoryOf, wordsOf };
