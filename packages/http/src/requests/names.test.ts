import { expect, test, vi } from 'vitest';
import { byHandler, byRoute, joinPatterns, pathOf, patternText } from './names.ts';

// The engine comes from the build.
vi.mock('@kronicler/runtime/loading/engine-loader', () => ({}));

test('a method that a client made up is no part of a name', () => {
  const names = ['GET', 'PURGE', 'get', undefined].map((method) => byRoute(method, '/a'));
  expect(names).toEqual(['GET /a', 'OTHER /a', 'OTHER /a', 'OTHER /a']);
});

test('a handler names its request, if it has a name of its own', () => {
  function listOrders() {}
  const handlers = [listOrders, listOrders.bind(null).bind(null), () => {}, { handler() {} }.handler, undefined];
  const names = handlers.map((handler) => byHandler('GET', '/a', handler));
  expect(names).toEqual(['listOrders', 'listOrders', 'GET /a', 'GET /a', 'GET /a']);
});

test.each([
  ['', '', '/'],
  ['', '/:id', '/:id'],
  ['/orders', '/', '/orders'],
  ['/orders', '', '/orders'],
  ['/orders', '/:id', '/orders/:id'],
])('"%s" and "%s" are joined as %s', (prefix, pattern, joined) => expect(joinPatterns(prefix, pattern)).toBe(joined));

test('a pattern reads as it was written', () => {
  const patterns = ['/a', ['/a'], /^\/a\/\d+/, ['/a', [/b/, '/c']]];
  expect(patterns.map(patternText)).toEqual(['/a', '/a', '(^/a/\\d+)', '(/a|((b)|/c))']);
});

test.each([
  ['/a/b?c=/d', '/a/b'],
  ['/a#b', '/a'],
  ['//a/b', '//a/b'],
  ['http://shop.example:80/a?b', '/a'],
  ['http://shop.example', '/'],
  ['*', '*'],
])('the path of %s is %s', (target, path) => expect(pathOf(target)).toBe(path));
