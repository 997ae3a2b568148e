import { appendFileSync, closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchStore } from '../../../../test/support/known-stores.ts';
import { seeded } from '../../../../test/support/random.ts';
import { BufferPool, SLAB_BYTES } from './buffer-pool.ts';

test('it gives the bytes of growing files, and stays within its capacity after every read', () => {
  const random = seeded(1);
  const dir = scratchStore();
  const pool = new BufferPool(3 * SLAB_BYTES);
  const files = [0, 1].map((key) => ({ key, fd: openSync(join(dir, `${key}`), 'a+'), bytes: Buffer.alloc(0) }));
  for (let round = 0; round < 2000; round++) {
    const file = random.pick(files);
    if (file.bytes.length === 0 || random.next() < 0.1) {
      const more = Buffer.alloc(1 + random.below(3000), `${round} `);
      appendFileSync(file.fd, more);
      file.bytes = Buffer.concat([file.bytes, more]);
    }
    const offset = random.next() < 0.5 ? random.below(file.bytes.length) : Math.max(0, file.bytes.length - 100);
    const length = random.below(6000);
    expect(pool.read(file.key, file.fd, offset, length).equals(file.bytes.subarray(offset, offset + length))).toBe(
      true,
    );
    expect(pool.heldBytes).toBeLessThanOrEqual(3 * SLAB_BYTES);
  }
  expect(pool.heldBytes).toBe(3 * SLAB_BYTES);
  for (const { fd } of files) closeSync(fd);
});
