import { STATS_SORTS, type StatsSort } from '@kronicler/query';
import { parseDuration } from '@kronicler/text/duration';
import { epochNow } from '@kronicler/text/time';
import type { Command } from '../command.ts';
import { printJson, type Reader, withNamedReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print, screenOf } from '../terminal/screen.ts';
import { shorten } from '../terminal/text.ts';
import { type Snapshot, snapshotLines, takeSnapshot } from '../views/snapshot.ts';

const SORT_KEYS: Record<string, StatsSort> = {
  b: 'busy',
  t: 'total',
  c: 'calls',
  e: 'errors',
  m: 'mean',
  p: 'p99',
  x: 'max',
};
const KEY_HELP = 'q quit  space pause  sort: b busy, t total, c calls, e errors, m mean, p p99, x max';
/** The other screen, with no cursor and no wrapping; and back. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';

interface View {
  windowNs: number;
  intervalMs: number;
  sort: StatsSort;
  limit: number;
}

export const command: Command = {
  usage: '[NAME] [options]',
  about: `Shows the calls that began in the last few seconds, and keeps the view current. Busy is the share of one
    thread's time that a function and its callees held. The trend is of its mean across the window.

    Keys: ${KEY_HELP.replaceAll('  ', '; ')}. With no terminal, or with --json, it prints one view and ends.`,
  flags: {
    window: { value: 'TIME', short: 'w', help: 'How far back to look (default: 10s, or --since)' },
    interval: { value: 'TIME', help: 'How often to look (default: 1s)' },
    sort: { value: 'KEY', short: 's', choices: STATS_SORTS, help: 'Order by this (default: busy)' },
    limit: { value: 'N', short: 'n', help: 'Show N functions (default: as many as fit)' },
    once: { help: 'Print one view and end' },
    ...READER_FLAGS,
  },
  examples: ['kr top', 'kr top --window 1m --sort p99 --service shop'],
  maxArguments: 1,

  run(input) {
    const windowNs = input.parsed('window', between('100ms', '365d'));
    const intervalMs = (input.parsed('interval', between('100ms', '1h')) ?? 1e9) / 1e6;
    const sort = (input.text('sort') ?? 'busy') as StatsSort;
    const limit = input.count('limit') ?? Number.POSITIVE_INFINITY;
    return withNamedReader(input, async (reader) => {
      const { sinceNs, untilNs = epochNow() } = reader.filter;
      const sinceWindowNs = sinceNs === undefined ? 10e9 : Math.max(1e8, Number(untilNs - sinceNs));
      const view = { windowNs: windowNs ?? sinceWindowNs, intervalMs, sort, limit };
      if (process.stdout.isTTY && process.env.TERM !== 'dumb' && !reader.json && !input.has('once'))
        return watch(reader, view);
      const snapshot = await takeSnapshot(reader, view.windowNs, sort, limit);
      if (reader.json) printJson({ ...snapshot, trends: undefined });
      else print(snapshotLines(reader.screen, snapshot, reader.source.location, sort, Number.POSITIVE_INFINITY));
      return 0;
    });
  },
};

function between(least: string, most: string): (text: string) => number {
  return (text) => {
    const ns = parseDuration(text);
    if (ns < parseDuration(least) || ns > parseDuration(most))
      throw new RangeError(`it must be from ${least} to ${most}.`);
    return ns;
  };
}

async function watch(reader: Reader, view: View): Promise<number> {
  const { stdin, stdout } = process;
  let [isPaused, isDone] = [false, false];
  let wake = (): void => {};
  const quit = (): void => {
    isDone = true;
    wake();
  };
  const onKeys = (keys: Buffer): void => {
    const typed = keys.toString().toLowerCase();
    // An arrow key is an escape and then a letter.
    if (typed.startsWith('\x1b') && typed.length > 1) return;
    for (const key of typed) {
      if ('q\x03\x04\x1b'.includes(key)) isDone = true;
      isPaused = key === ' ' ? !isPaused : isPaused && !SORT_KEYS[key];
      view.sort = SORT_KEYS[key] ?? view.sort;
    }
    wake();
  };
  const onResize = (): void => wake();

  stdout.on('resize', onResize).write(ENTER);
  process.on('SIGINT', quit).on('SIGTERM', quit);
  if (stdin.isTTY) stdin.setRawMode(true).on('data', onKeys);
  try {
    let snapshot: Snapshot | undefined;
    while (!isDone) {
      const height = (stdout.rows || 24) - 1;
      if (!snapshot || !isPaused)
        snapshot = await takeSnapshot(reader, view.windowNs, view.sort, Math.min(view.limit, height));
      const screen = screenOf(stdout);
      const lines = snapshotLines(screen, snapshot, reader.source.location, view.sort, height);
      const keys = screen.paint('dim', shorten(isPaused ? `PAUSED  ${KEY_HELP}` : KEY_HELP, screen.width));
      stdout.write(`\x1b[H${lines.map((line) => `\x1b[K${line}\n`).join('')}\x1b[J\x1b[${height + 1}H${keys}`);
      if (isDone) break;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, view.intervalMs);
        wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
  } finally {
    if (stdin.isTTY) stdin.setRawMode(false).off('data', onKeys).pause();
    process.off('SIGINT', quit).off('SIGTERM', quit);
    stdout.off('resize', onResize).write(LEAVE);
  }
  return 0;
}
