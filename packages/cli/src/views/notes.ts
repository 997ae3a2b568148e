/** What must be said beside figures that are estimated, partial or not what they seem. */
import type { Notices } from '@kronicler/query';
import { countOf } from '@kronicler/text/figures';
import { describeLeftOut, describeLost } from '@kronicler/text/left-out';
import { formatLocalTime } from '@kronicler/text/time';
import { type Screen, type Style, warn } from '../terminal/screen.ts';
import { plain, wrap } from '../terminal/text.ts';

export interface Note {
  /** The sign that stands beside the figures which the note is about. */
  mark?: string;
  text: string;
  style?: Style;
}

/** What a function's or a call's figures may need a mark for. */
export interface Caveats {
  sampled?: boolean;
  returnedPromise?: boolean;
  unfinished?: boolean;
}

const MAX_NOTE_WIDTH = 110;
const MAX_DAMAGE_LISTED = 3;

const CAVEATS: Record<keyof Caveats, Note> = {
  sampled: {
    mark: '~',
    text: 'Sampled: all calls were counted, but only a random share were timed. KRONICLER_SAMPLING=off times every one.',
  },
  returnedPromise: {
    mark: '^',
    text: 'Returned a promise, and was timed only until it returned. To time it until the promise settles, mark it `// @capture settle` or use the `settle` option.',
  },
  unfinished: { mark: '!', text: 'The process exited inside a call, whose time ends there.' },
};
const KINDS = Object.keys(CAVEATS) as (keyof Caveats)[];

export function caveatsOf(stats: { sampled: boolean; returnedPromises: number; unfinished: number }): Caveats {
  return { sampled: stats.sampled, returnedPromise: stats.returnedPromises > 0, unfinished: stats.unfinished > 0 };
}

export function caveatsOfCall(call: { weight: number; returnedPromise: boolean; unfinished: boolean }): Caveats {
  return { sampled: call.weight > 1, returnedPromise: call.returnedPromise, unfinished: call.unfinished };
}

/** To follow a name, with a space before it. */
export function marksOf(caveats: Caveats): string {
  const marks = KINDS.map((kind) => (caveats[kind] ? CAVEATS[kind].mark : '')).join('');
  return marks && ` ${marks}`;
}

export function caveatNotes(all: readonly Caveats[]): Note[] {
  return KINDS.filter((kind) => all.some((caveats) => caveats[kind])).map((kind) => CAVEATS[kind]);
}

export function noticeNotes({ notices, dropped }: { notices: Notices; dropped?: number }): Note[] {
  const { damaged, rowsExpiredBeforeNs, rounded, coarseClock, lost } = notices;
  const notes: Note[] = [];
  if (dropped) {
    const text = `Dropped: ${countOf(dropped, 'call')} could not be stored, and these figures lack them. The ring was full, the disk refused, or a thread passed its limit on functions or depth; KRONICLER_OVERFLOW=wait makes the program wait for a full ring.`;
    notes.push({ text, style: 'yellow' });
  }
  if (damaged.length > 0) {
    const listed = damaged.slice(0, MAX_DAMAGE_LISTED).map(({ file, reason }) => `${file} (${reason})`);
    const places = listed.join(', ') + (damaged.length > listed.length ? ', …' : '');
    const text = `Damaged: skipped ${countOf(damaged.length, 'part')} of the store, so calls may be missing: ${places}.`;
    notes.push({ text, style: 'red' });
  }
  if (lost) notes.push({ text: describeLost(lost), style: 'yellow' });
  for (const text of describeLeftOut(notices)) notes.push({ text, style: 'yellow' });
  if (rowsExpiredBeforeNs !== undefined) {
    const text = `Expired: rows from before ${formatLocalTime(rowsExpiredBeforeNs)} are gone, or never reached ClickHouse. A store keeps only its slowest calls. Totals and percentiles still count them; lists of calls, --exact, --errors and --min-duration do not.`;
    notes.push({ text });
  }
  if (rounded) notes.push({ text: 'Rounded: where rows have expired, the time range is kept to the nearest rollup.' });
  if (coarseClock)
    notes.push({ text: 'Coarse clock: some calls were timed in a browser, which rounds short durations.' });
  return notes;
}

export function hiddenNote(hidden: string[]): Note[] {
  return hidden.length === 0 ? [] : [{ text: `No room for: ${hidden.join(', ')}. Widen the terminal, or use --json.` }];
}

/** The notes under a table, after an empty line. */
export function noteLines(screen: Screen, notes: Note[]): string[] {
  const lines = notes.flatMap(({ mark, text, style = 'dim' }) =>
    wrap(plain(text), Math.min(screen.width, MAX_NOTE_WIDTH) - 2).map((line, index) =>
      screen.paint(style, index > 0 ? `  ${line}` : mark ? `${mark} ${line}` : line),
    ),
  );
  return lines.length > 0 ? ['', ...lines] : [];
}

/** For output that has no room for notes, such as a CSV. */
export function warnOfNotes(notes: Note[]): void {
  for (const { text } of notes) warn(text);
}
