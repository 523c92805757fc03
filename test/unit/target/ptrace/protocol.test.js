const assert = require('node:assert/strict');
const {
  encodeRequest,
  MessageReader,
  readStopEvent,
  Request,
  rest,
} = require('../../../../src/target/ptrace/protocol');

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

// The expected bytes follow src/target/helper/io/protocol.h.
describe("the helper's protocol", () => {
  it('encodes each kind of field', () => {
    assert.deepEqual(
      encodeRequest(Request.launch, [7, -2n, 'é', ['a'], Buffer.of(9)]),
      bytesOf('1d000000 01 07000000 feffffffffffffff 02000000c3a9 01000000 0100000061 09'),
    );
  });

  it('finds the same messages however the stream is cut', () => {
    const stream = bytesOf('03000000 80aabb 01000000 81 02000000 82cc');
    for (let size = 1; size <= stream.length; size++) {
      const [reader, messages] = [new MessageReader(), []];
      for (let at = 0; at < stream.length; at += size) {
        reader.add(stream.subarray(at), Math.min(size, stream.length - at));
        for (let message; (message = reader.next());) messages.push(rest(message).toString('hex'));
      }
      assert.deepEqual(messages, ['80aabb', '81', '82cc']);
    }
  });

  it('reads a stop event, and refuses one of an unknown kind', () => {
    const read = (kind) => {
      const [reader, bytes] = [
        new MessageReader(),
        bytesOf(`15000000 2a000000 ${kind} 0b000000 faffffff 1000000000000000`),
      ];
      reader.add(bytes, bytes.length);
      return readStopEvent(reader.next());
    };
    assert.deepEqual(read('01'), { threadId: 42, kind: 'trap', pc: 16n });
    assert.deepEqual(read('03'), { threadId: 42, kind: 'signal', signal: 11, code: -6, address: 16n });
    assert.throws(() => read('63'), /unknown stop event/);
  });
});
