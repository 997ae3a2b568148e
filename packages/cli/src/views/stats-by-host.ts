/** `kr stats --by host`: a table for each host, or with one function a row for each host. */
import { type StatsSort, statsByHost } from '@kronicler/query';
import { sortStats } from '@kronicler/query/statistics';
import { reportNothing } from '../nothing-found.ts';
import { printJson, type Reader } from '../reader.ts';
import { print } from '../terminal/screen.ts';
import { plain } from '../terminal/text.ts';
import { caveatNotes, caveatsOf, hiddenNote, noteLines, noticeNotes } from './notes.ts';
import { statsTable } from './stats-table.ts';

export async function showStatsByHost(reader: Reader, sort: StatsSort, limit: number): Promise<number> {
  const { source, filter, screen } = reader;
  const answer = await statsByHost(source, filter, { sort });
  const hosts = answer.hosts.map((host) => ({
    ...host,
    matched: host.functions.length,
    functions: host.functions.slice(0, limit),
  }));
  const dropped = hosts.reduce((sum, host) => sum + host.dropped, 0);
  if (reader.json) printJson({ ...answer, hosts, dropped });
  const all = hosts.flatMap(({ functions }) => functions);
  if (all.length === 0) return reportNothing(reader, answer);
  if (reader.json) return 0;

  const titleOf = (host: string): string => host || '(no host)';
  const isOne = all.every(({ name, file }) => name === all[0].name && file === all[0].file);
  const byHost = hosts.flatMap(({ host, functions }) => functions.map((stats) => ({ ...stats, name: titleOf(host) })));
  const sections = isOne
    ? [{ title: all[0].name, table: statsTable(screen, sortStats(byHost, sort), sort, 'host') }]
    : hosts
        .filter(({ matched }) => matched > 0)
        .map(({ host, functions, matched }) => ({
          title: titleOf(host) + (matched > functions.length ? ` (${functions.length} of ${matched} functions)` : ''),
          table: statsTable(screen, functions, sort),
        }));
  const hidden = [...new Set(sections.flatMap(({ table }) => table.hidden))];
  print([
    ...sections.flatMap(({ title, table }) => ['', screen.paint('bold', plain(title)), ...table.lines]).slice(1),
    ...noteLines(screen, [
      ...caveatNotes(all.map(caveatsOf)),
      ...noticeNotes({ ...answer, dropped }),
      ...hiddenNote(hidden),
    ]),
  ]);
  return 0;
}
