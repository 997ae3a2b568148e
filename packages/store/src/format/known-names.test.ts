import { expect, test } from 'vitest';
import { createSink, cursorOver, putText, written } from './bytes.ts';
import { takeName } from './known-names.ts';

test('names come back as written, though more of them share slots than there are', () => {
  const names = ['', 'naïve', '価格', 'x'.repeat(300), ...Array.from({ length: 70_000 }, (_, at) => `f${at}`)];
  const sink = createSink();
  for (const name of names) putText(sink, name);
  for (let pass = 0; pass < 2; pass++) {
    const cursor = cursorOver(written(sink));
    expect(names.filter((name) => takeName(cursor) !== name)).toEqual([]);
  }
});
