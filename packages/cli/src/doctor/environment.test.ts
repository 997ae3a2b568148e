import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isInRange } from './environment.ts';

const read = (name) => JSON.parse(readFileSync(new URL(`../../../../${name}`, import.meta.url), 'utf8'));
const { engines, dependencies } = read('package.json');

test.each([
  ['20.18.3', false],
  ['20.19.0', true],
  ['21.7.3', false],
  ['22.9.0', false],
  ['22.11.0', false],
  ['22.12.0', true],
  ['26.1.0', true],
])('Node %s is supported: %s', (version, isSupported) => {
  expect(isInRange(version, engines.node)).toBe(isSupported);
});

test('the lock file has the same engines, and every dependency admits them', () => {
  const { packages } = read('package-lock.json');
  expect(packages[''].engines).toEqual(engines);
  const versions = [20, 21, 22, 23, 24].flatMap((major) => Array.from({ length: 25 }, (_, n) => `${major}.${n}.0`));
  const admitted = versions.filter((version) => isInRange(version, engines.node));
  for (const name of Object.keys(dependencies)) {
    const range = packages[`node_modules/${name}`].engines?.node ?? '>=0';
    expect([name, admitted.filter((version) => !isInRange(version, range))]).toEqual([name, []]);
  }
});
