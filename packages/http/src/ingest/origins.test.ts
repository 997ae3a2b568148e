import { IncomingMessage, ServerResponse } from 'node:http';
import { expect, test } from 'vitest';
import { checkOrigin, isOrigin } from './origins.ts';

const SHOP = 'https://shop.example';

/** Gives the response's headers. */
function check(headers, allowed = [], namedByApplication = undefined) {
  const request = Object.assign(new IncomingMessage(null), { headers });
  const response = new ServerResponse(request);
  if (namedByApplication) response.setHeader('access-control-allow-origin', namedByApplication);
  checkOrigin(request, response, allowed);
  return { ...response.getHeaders() };
}

test('an origin is written as a browser sends it', () => {
  const given = [SHOP, 'http://localhost:4173', `${SHOP}/`, `${SHOP}:443`, 'shop.example', 'null', '*', 5];
  expect(given.filter(isOrigin)).toEqual(given.slice(0, 2));
});

test.each([
  { host: 'api.example' },
  { host: 'behind-a-proxy', origin: SHOP, 'sec-fetch-site': 'same-origin' },
  { host: 'shop.example', origin: SHOP },
  { ':authority': 'shop.example', origin: SHOP },
])('%o is of no other origin, and needs no header', (headers) => expect(check(headers)).toEqual({}));

test('another origin is let in by the list, or by the application', () => {
  const headers = { host: 'api.example', origin: SHOP, 'sec-fetch-site': 'cross-site' };
  const granted = { 'access-control-allow-origin': SHOP, 'access-control-allow-credentials': 'true' };
  expect(check(headers, [SHOP])).toEqual(granted);
  expect(check(headers, [], SHOP)).toEqual(granted);
  expect(() => check(headers, [], '*')).toThrow('another origin');
});

test.each([
  { host: 'shop.example', origin: `${SHOP}:8443` },
  { host: 'shop.example', origin: 'null' },
  { host: 'shop.example', origin: 'http://shop.example', 'sec-fetch-site': 'cross-site' },
])('%o is refused', (headers) => {
  expect(() => check(headers, [SHOP])).toThrow(expect.objectContaining({ status: 403 }));
});
