import { describe, expect, test } from 'vitest';
import { allowsHost, bearsToken, isHostPattern, isToken, sessionCookie } from './access.ts';

const token = '0123456789abcdef';
const request = (headers, secure = false) => ({ header: (name) => headers[name], secure });

test('a token is 16 to 1,024 visible ASCII characters', () => {
  expect([token, '~'.repeat(1024)].map(isToken)).toEqual([true, true]);
  expect([token.slice(1), '~'.repeat(1025), `${token} x`, `${token}é`, 1e20].filter(isToken)).toEqual([]);
});

test('a host pattern is a name, whose first label may be a star', () => {
  const patterns = ['admin', '*.example.com', 'example.com:80', 'https://example.com', 'a.*.com', '*', ''];
  expect(patterns.filter(isHostPattern)).toEqual(['admin', '*.example.com']);
});

describe('the Host header', () => {
  const rules = { hosts: ['Admin.example', '*.shop.example'] };
  test.each(['localhost:80', 'app.localhost', '127.0.0.1', '[::1]:5766', 'ADMIN.example.:443', 'a.b.shop.example'])(
    '%s is allowed',
    (host) => expect(allowsHost(rules, host)).toBe(true),
  );
  test.each([undefined, 'shop.example', 'myshop.example', 'localhost.example', '127.0.0.1.example', 'a/b.localhost'])(
    '%s is refused',
    (host) => expect(allowsHost(rules, host)).toBe(false),
  );
  test('may be anything where there is no list, but not where it is empty', () => {
    expect([allowsHost({}, 'other.example'), allowsHost({ hosts: [] }, 'other.example')]).toEqual([true, false]);
  });
});

test('only the whole token, as a bearer, is taken', () => {
  const given = [`Bearer ${token}`, `bearer  ${token}`, `Bearer ${token}0`, `Basic ${token}`, token, undefined];
  const taken = given.filter((authorization) => bearsToken({ token }, request({ authorization })));
  expect(taken).toEqual(given.slice(0, 2));
  expect(bearsToken({}, request({ authorization: 'Bearer undefined' }))).toBe(false);
});

describe('the cookie', () => {
  const [pair] = sessionCookie(token, request({}), null).split(';');
  const attributes = (...given) => sessionCookie(token, ...given).slice(pair.length + 2);

  test('stands for its own token alone, and does not hold it', () => {
    const cookie = `theme=dark; ${pair}`;
    expect(pair).not.toContain(token);
    expect(bearsToken({ token }, request({ cookie }))).toBe(true);
    expect(bearsToken({ token: `${token}0` }, request({ cookie }))).toBe(false);
    expect(bearsToken({ token }, request({ cookie: `${pair}0` }))).toBe(false);
  });
  test("is kept to the page's path, unless that could not be an attribute", () => {
    expect(attributes(request({}), '/admin/kr/')).toBe('Path=/admin/kr; HttpOnly; SameSite=Lax');
    for (const path of ['/', 'admin', '/a;b', '/a\nb']) {
      expect(attributes(request({}), path)).toBe('Path=/; HttpOnly; SameSite=Lax');
    }
  });
  test('is secure over HTTPS, also behind a proxy', () => {
    expect(attributes(request({}, true), '/')).toMatch(/; Secure$/);
    expect(attributes(request({ 'x-forwarded-proto': 'https' }), '/')).toMatch(/; Secure$/);
  });
});
