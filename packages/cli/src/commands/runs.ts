import { type RunSummary, runs } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount } from '@kronicler/text/figures';
import { formatLocalTime } from '@kronicler/text/time';
import type { Command } from '../command.ts';
import { reportNothing } from '../nothing-found.ts';
import { limitOf, printJson, withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { hiddenNote, noteLines, noticeNotes } from '../views/notes.ts';

const ROWS_ON_SCREEN = 20;
const RUN_FLAGS = ['json', 'dir', 'source', 'since', 'until', 'run', 'service', 'release', 'host'];

const label = (title: 'service' | 'release' | 'host', rank: number): Column<RunSummary> => ({
  title,
  rank,
  align: 'left',
  shrink: { cut: 'middle', to: 12 },
  cell: (run) => run[title],
});

const COLUMNS: Column<RunSummary>[] = [
  { title: 'run', align: 'left', cell: ({ id }) => id },
  { title: 'started', align: 'left', rank: 7, cell: ({ startedNs }) => formatLocalTime(startedNs) },
  { title: 'active for', rank: 3, cell: ({ firstNs, lastNs }) => formatDuration(Number(lastNs - firstNs)) },
  { title: 'timed calls', rank: 4, cell: ({ timedCalls }) => formatCount(timedCalls) },
  label('service', 5),
  label('release', 6),
  label('host', 1),
];

export const command: Command = {
  usage: '[options]',
  about:
    "Lists the runs in the store, the latest first. A run is one process's life. Its id is what --run and `kr compare` take.",
  flags: {
    limit: { value: 'N', short: 'n', help: `Show N runs, or \`all\` (default: ${ROWS_ON_SCREEN} in a terminal)` },
    ...Object.fromEntries(Object.entries(READER_FLAGS).filter(([name]) => RUN_FLAGS.includes(name))),
  },

  run(input) {
    const limit = limitOf(input, ROWS_ON_SCREEN);
    return withReader(input, async (reader) => {
      const answer = await runs(reader.source, reader.filter);
      const shown = answer.runs.toReversed().slice(0, limit);
      if (reader.json) printJson({ ...answer, runs: shown });
      if (shown.length === 0) return reportNothing(reader, answer);
      if (reader.json) return 0;
      const { lines, hidden } = layOut(COLUMNS, shown, reader.screen);
      const more =
        shown.length < answer.runs.length
          ? [{ text: `${countOf(answer.runs.length, 'run')} in all: \`--limit all\`` }]
          : [];
      print([...lines, ...noteLines(reader.screen, [...more, ...noticeNotes(answer), ...hiddenNote(hidden)])]);
      return 0;
    });
  },
};
