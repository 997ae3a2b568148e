import { functionDetail, STATS_SORTS, type StatsSort, stats } from '@kronicler/query';
import { countOf, formatCount } from '@kronicler/text/figures';
import type { Command } from '../command.ts';
import { UsageError } from '../input.ts';
import { reportNothing } from '../nothing-found.ts';
import { limitOf, printJson, withNamedReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print } from '../terminal/screen.ts';
import { detailLines, trendBuckets } from '../views/function-detail.ts';
import { caveatNotes, caveatsOf, hiddenNote, type Note, noteLines, noticeNotes } from '../views/notes.ts';
import { resourceLines } from '../views/resources.ts';
import { showStatsByHost } from '../views/stats-by-host.ts';
import { spikeNote, statsTable } from '../views/stats-table.ts';

const ROWS_ON_SCREEN = 40;

export const command: Command = {
  usage: '[NAME] [options]',
  about: `Shows each function's calls, errors, total, mean with its standard error, and percentiles.
    With a NAME that fits one function, shows that one in depth, with its histogram and its trend.

    Percentiles are within 1%, and everything else is exact. To find the functions that are usually fast and
    sometimes slow, use \`--sort spread\`.`,
  flags: {
    sort: { value: 'KEY', short: 's', choices: STATS_SORTS, help: 'Order by this (default: total)' },
    limit: { value: 'N', short: 'n', help: `Show N functions, or \`all\` (default: ${ROWS_ON_SCREEN} in a terminal)` },
    by: { value: 'LABEL', choices: ['host'], help: 'Show each host apart' },
    exact: { help: 'Scan the rows for exact percentiles' },
    ...READER_FLAGS,
  },
  examples: [
    'kr stats --since 15m --sort p99',
    'kr stats --run last --sort spread',
    'kr stats Orders.save',
    "kr stats 'Orders.*' --json",
  ],
  maxArguments: 1,

  run(input) {
    const sort = (input.text('sort') ?? 'total') as StatsSort;
    const exact = input.has('exact');
    const limit = limitOf(input, ROWS_ON_SCREEN);
    if (exact && input.has('by')) throw new UsageError('give --exact or --by, not both. For one host, use --host.');
    return withNamedReader(input, async (reader) => {
      if (input.has('by')) return showStatsByHost(reader, sort, limit);
      const { source, filter, screen, name } = reader;
      const answer = await stats(source, filter, { exact, sort, limit });
      const { functions, matched } = answer;
      const isOne = name !== undefined && matched === 1;
      const detail = isOne
        ? await functionDetail(source, functions[0], filter, { exact, buckets: trendBuckets(screen) })
        : undefined;
      if (reader.json) {
        printJson(
          detail?.stats
            ? { ...answer, functions: [detail.stats], bucketNs: detail.bucketNs, trend: detail.trend }
            : answer,
        );
      }
      if (matched === 0) return reportNothing(reader, answer);
      if (reader.json) return 0;

      const notes = [...caveatNotes(functions.map(caveatsOf)), ...noticeNotes(answer)];
      if (detail?.stats) {
        print([
          ...detailLines(screen, detail.stats, detail),
          ...noteLines(screen, [...spikeNote(functions), ...notes]),
        ]);
        return 0;
      }
      const { lines, hidden } = statsTable(screen, functions, sort);
      const more: Note[] =
        matched > functions.length
          ? [
              {
                text: `The first ${formatCount(functions.length)} of ${countOf(matched, 'function')}, by ${sort}. For the rest: \`--limit all\``,
              },
            ]
          : [];
      print([
        ...lines,
        ...resourceLines(screen, functions),
        ...noteLines(screen, [...spikeNote(functions), ...notes, ...more, ...hiddenNote(hidden)]),
      ]);
      return 0;
    });
  },
};
