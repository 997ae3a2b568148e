import { expect, test } from 'vitest';
import { functionTest } from './filter.ts';
import { normaliseMessage } from './statistics/error-groups.ts';

test.each([
  ['save', 'save', true],
  ['save', 'Orders.save', false],
  ['*.save', 'Orders.save', true],
  ['a*a', 'a', false],
  ['*a*b*', 'xaxbx', true],
  ['app.get("/[id]?")', 'app.get("/[id]?")', true],
  ['app.get("*")', 'app.get("*")', true],
  [`${'*a'.repeat(40)}b`, 'a'.repeat(1000), false],
])('the name pattern %s on %s gives %s', (pattern, name, expected) => {
  expect(functionTest({ names: [pattern] })({ file: '', name })).toBe(expected);
});

test.each([
  ['src/cart.ts', 'src/cart.ts', true],
  ['./src/cart.ts', 'src/cart.ts', true],
  ['src\\cart.ts', 'src/cart.ts', true],
  ['cart.ts', 'src/cart.ts', true],
  ['art.ts', 'src/cart.ts', false],
  ['src/', 'src/a/cart.ts', true],
  ['src/*.ts', 'src/a/cart.ts', false],
  ['src/**', 'src/a/cart.ts', true],
  ['src/**', 'lib/src/cart.ts', false],
  ['**/cart.{js,ts}', 'cart.ts', true],
  ['*.ts', 'src/a/cart.ts', true],
  ['app/[id]/(shop)/page.tsx', 'app/[id]/(shop)/page.tsx', true],
  ['größe.js', 'src/größe.js', true],
])('the file pattern %s on %s gives %s', (pattern, file, expected) => {
  expect(functionTest({ files: [pattern] })({ file, name: '' })).toBe(expected);
});

test('messages that differ in numbers and ids are one', () => {
  expect(normaliseMessage('user 42 at 10.0.0.1:80 took 1.5 s')).toBe('user <n> at <n>:<n> took <n> s');
  expect(normaliseMessage('no order 3f2504e0-4f89-11d3-9a0c-0305e82c3301 or 507f1f77bcf86cd799439011')).toBe(
    'no order <id> or <id>',
  );
  expect(normaliseMessage('the internationalisation facade is defaced')).toBe(
    'the internationalisation facade is defaced',
  );
});
