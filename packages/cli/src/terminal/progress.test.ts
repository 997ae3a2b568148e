import { expect, test } from 'vitest';
import { showProgress } from './progress.ts';

function drawn(isTTY, updatesAtMs) {
  const writes = [];
  let nowMs = 0;
  const progress = showProgress('Exporting', { isTTY, columns: 80, write: (text) => writes.push(text) }, () => nowMs);
  for (nowMs of updatesAtMs) progress.update(5000, 0.5);
  progress.end();
  return writes;
}

test('long work gets a bar, which is wiped at the end', () => {
  expect(drawn(true, [100, 600, 610])).toEqual([
    `\rExporting ${'█'.repeat(12)}${'░'.repeat(12)} 50%  5,000 rows\x1b[K`,
    '\r\x1b[K',
  ]);
});

test('short work gets none, and nor does a pipe', () => {
  expect([drawn(true, [100]), drawn(false, [600])]).toEqual([[], []]);
});
