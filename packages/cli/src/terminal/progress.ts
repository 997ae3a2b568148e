import { formatCount } from '@kronicler/text/figures';
import { shorten } from './text.ts';

/** Work that ends sooner shows no bar. */
const FIRST_AFTER_MS = 500;
const REDRAW_MS = 100;
const BAR_CELLS = 24;

export interface Progress {
  /** `share` runs from 0 to 1, and is `undefined` when the size of the work is unknown. */
  update(rows: number, share: number | undefined): void;
  end(): void;
}

type Stream = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** A bar on one line, drawn only on a terminal and wiped at the end. */
export function showProgress(label: string, stream: Stream | undefined, now: () => number = Date.now): Progress {
  let nextMs = now() + FIRST_AFTER_MS;
  let drawn = false;
  return {
    update(rows, share) {
      if (!stream?.isTTY || now() < nextMs) return;
      nextMs = now() + REDRAW_MS;
      drawn = true;
      const done = Math.min(1, share ?? 0);
      const bar = `${'█'.repeat(Math.round(done * BAR_CELLS)).padEnd(BAR_CELLS, '░')} ${Math.floor(done * 100)}%  `;
      const line = `${label} ${share === undefined ? '' : bar}${formatCount(rows)} rows`;
      stream.write(`\r${shorten(line, (stream.columns || 80) - 1)}\x1b[K`);
    },
    end() {
      if (drawn) stream?.write('\r\x1b[K');
      drawn = false;
    },
  };
}
