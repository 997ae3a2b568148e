import { expect, test } from 'vitest';
import { parseAddress } from './address.ts';

const ENVIRONMENT = { KRONICLER_CLICKHOUSE_USER: 'env', KRONICLER_CLICKHOUSE_PASSWORD: 'from env' };

test.each([
  ['http://db.example:8123', { database: 'kronicler', username: 'env', password: 'from env', compress: true }],
  [' HTTPS://me:a%2Fb%40@DB.example/shop/ ', { location: 'https://db.example/shop', username: 'me', password: 'a/b@' }],
  ['http://me:100%@localhost', { password: '100%', compress: false }],
  ['http://db.example?User=me&password=a@b&database=shop', { location: 'http://db.example/shop', password: 'a@b' }],
  [
    'https://a.example?cluster=main&nodes=b.example:1, c.example',
    { nodes: ['https://b.example:1', 'https://c.example'] },
  ],
])('reads %s', (url, expected) => {
  expect(parseAddress(url, ENVIRONMENT)).toMatchObject(expected);
});

test.each([
  ['me:s3cret@db.example', /must look like https/],
  ['clickhouse://me:s3cret@db.example', /must begin with http/],
  ['http://me:s3cret#1@db.example', /write \/ \? # as/],
  ['http://me:12/s3cret@db.example', /write \/ \? # as/],
  ['http://me:12?s3cret@db.example', /write \/ \? # as/],
  ['http://db.example?pasword=s3cret', /unknown parameter/],
  ['http://db.example?database=s3cret`;DROP', /names a database that is not made of/],
  ["http://db.example?cluster=s3cret'", /names a cluster that is not made of/],
  ['http://db.example?nodes=s3cret', /nodes beside a cluster/],
])('refuses %s without repeating it', (url, reason) => {
  expect(() => parseAddress(url, {})).toThrow(reason);
  expect(() => parseAddress(url, {})).not.toThrow(/s3cret/);
});
