// The expected choices are those that curl's manual describes under "Environment". Nothing here makes a connection.
const assert = require('node:assert/strict');
const { proxyFor } = require('../../../src/support/http/proxies');

const proxyOf = (url, env) => proxyFor(new URL(url), env)?.origin;

describe('the proxy for a URL', () => {
  it('is that of its own scheme, and otherwise all_proxy', () => {
    const env = { https_proxy: 'http://a.test:1', HTTPS_PROXY: 'http://b.test:1', ALL_PROXY: 'http://c.test:1' };
    assert.equal(proxyOf('https://example.test', env), 'http://a.test:1');
    assert.equal(proxyOf('http://example.test', env), 'http://c.test:1');
  });

  it('never comes from HTTP_PROXY in capitals', () => {
    assert.equal(proxyOf('http://example.test', { HTTP_PROXY: 'http://a.test:1' }), undefined);
  });

  it('is HTTP on port 1080 unless it says otherwise', () => {
    const proxies = ['a.test', 'a.test:80', 'https://a.test'];
    const origins = proxies.map((http_proxy) => proxyOf('http://example.test', { http_proxy }));
    assert.deepEqual(origins, ['http://a.test:1080', 'http://a.test', 'https://a.test']);
  });

  for (const [no_proxy, direct, proxied] of [
    ['example.test', ['example.test', 'www.example.test', 'EXAMPLE.test.'], ['notexample.test']],
    ['other.test, .example.test', ['other.test', 'www.example.test'], ['example.test.test']],
    ['192.0.2.0/25', ['192.0.2.127'], ['192.0.2.128']],
    ['2001:db8::/32', ['[2001:db8::1]'], ['[2001:db9::1]', '192.0.2.1']],
    ['*', ['example.test', '192.0.2.1'], []],
  ]) {
    it(`is none for what no_proxy=${no_proxy} covers`, () => {
      const isDirect = (host) => !proxyOf(`http://${host}`, { http_proxy: 'a.test', no_proxy });
      assert.deepEqual([...direct, ...proxied].filter(isDirect), direct);
    });
  }

  it('is refused if it cannot be used, by a message that has no password in it', () => {
    const use = (http_proxy) => () => proxyOf('http://example.test', { http_proxy });
    assert.throws(use('socks5://a.test'), /http_proxy names no HTTP or HTTPS proxy/);
    assert.throws(use('http://me:12/34@a.test'), { message: 'cannot be reached, because http_proxy is not a URL' });
  });
});
