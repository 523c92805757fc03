const assert = require('node:assert/strict');
const { once } = require('node:events');
const { newClient } = require('../support/client');
const { ProtocolCheck } = require('../support/protocol');

const event = (name, body) => ({ seq: 1, type: 'event', event: name, body });
const response = (command, rest) => ({ seq: 1, type: 'response', request_seq: 1, command, success: true, ...rest });
const frames = (frame) => ({ body: { stackFrames: [{ id: 1, name: 'main', line: 1, column: 1, ...frame }] } });

function problemsOf(...messages) {
  const check = new ProtocolCheck();
  check.sent({ type: 'request', seq: 1, command: 'stackTrace' });
  return messages.flatMap((message) => check.problemsOf(message));
}

describe('the check of the protocol in every test', () => {
  it('passes sound messages', () => {
    assert.deepEqual(problemsOf(response('stackTrace', frames({})), { ...event('initialized'), seq: 2 }), []);
  });

  for (const [problem, ...messages] of [
    [/StoppedEvent.body.reason is missing/, event('stopped', { threadId: 1 })],
    [/threadId is "1", not integer/, event('stopped', { reason: 'step', threadId: '1' })],
    [/threadID is not in the protocol/, event('stopped', { reason: 'step', threadID: 1 })],
    [/HaltedEvent is not in the protocol/, event('halted')],
    [/needs a client with supportsInvalidatedEvent/, event('invalidated', {})],
    [/body is missing/, response('stackTrace', { body: undefined, success: false })],
    [/stackFrames is not an array/, response('stackTrace', { body: { stackFrames: {} } })],
    [/line is 1.5, not integer/, response('stackTrace', frames({ line: 1.5 }))],
    [/source is not an object/, response('stackTrace', frames({ source: null }))],
    [/presentationHint is "grey", not 'normal'/, response('stackTrace', frames({ presentationHint: 'grey' }))],
    [/seq is 1, after 1/, event('initialized'), event('initialized')],
    [/answers no request/, response('stackTrace', frames({})), response('stackTrace', { ...frames({}), seq: 2 })],
  ]) {
    it(`finds: ${problem.source}`, () => {
      assert.match(problemsOf(...JSON.parse(JSON.stringify(messages))).join('\n'), problem);
    });
  }

  it('raises an error in the client', async () => {
    const json = JSON.stringify(event('exited', {}));
    const client = newClient(['printf', 'Content-Length: %s\r\n\r\n%s', String(json.length), json]);
    const [error] = await once(client, 'error');
    assert.equal(error.message, 'The adapter broke the protocol: ExitedEvent.body.exitCode is missing.');
  });
});
