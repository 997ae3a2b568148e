import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchStore } from '../../../../test/support/known-stores.ts';
import { tryLock } from './lock.ts';

test('one holds it at a time, and it leaves nothing behind', () => {
  const dir = scratchStore();
  const first = tryLock(dir, 60_000);
  expect(tryLock(dir, 60_000)).toBeUndefined();
  first.release();
  tryLock(dir, 60_000).release();
  expect(readdirSync(dir)).toEqual([]);
});

test('a holder whose lock was taken over can neither publish nor release', () => {
  const dir = scratchStore();
  const slow = tryLock(dir, 60_000);
  writeFileSync(join(slow.workshop, 'output'), '');
  const next = tryLock(dir, 0);
  expect(readdirSync(next.workshop)).toEqual([]);
  expect(() => renameSync(join(slow.workshop, 'output'), join(dir, 'output'))).toThrow(/ENOENT/);
  slow.release();
  expect(tryLock(dir, 60_000)).toBeUndefined();
});
