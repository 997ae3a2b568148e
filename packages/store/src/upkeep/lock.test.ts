import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchStore } from '../../../../test/support/known-stores.ts';
import { tryLock } from './lock.ts';

const OUTPUT = '01790000000000-0123456789abcdef.1.rows';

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
  writeFileSync(join(slow.workshop, OUTPUT), '');
  const next = tryLock(dir, 0);
  expect(readdirSync(next.workshop)).toEqual([]);
  expect(() => renameSync(join(slow.workshop, OUTPUT), join(dir, OUTPUT))).toThrow(/ENOENT/);
  slow.release();
  expect(tryLock(dir, 60_000)).toBeUndefined();
});

test('beside a folder of its name that is not ours, still only one holds it, even if that folder goes', () => {
  const dir = scratchStore();
  mkdirSync(join(dir, 'maintenance/scripts'), { recursive: true });
  const first = tryLock(dir, 60_000);
  expect(tryLock(dir, 60_000)).toBeUndefined();
  rmSync(join(dir, 'maintenance'), { recursive: true });
  expect(tryLock(dir, 60_000)).toBeUndefined();
  first.release();
  expect(readdirSync(dir)).toEqual([]);
});
