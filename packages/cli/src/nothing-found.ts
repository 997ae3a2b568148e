/** What a reader says when its answer is empty: where it looked, and what to do. */
import { existsSync } from 'node:fs';
import { isEnabled } from '@kronicler/config/environment';
import { nearestName } from '@kronicler/config/nearest-name';
import { type Notices, type RunSummary, runs, totals } from '@kronicler/query';
import { countOf } from '@kronicler/text/figures';
import { earlier, formatLocalTime, later } from '@kronicler/text/time';
import type { Reader } from './reader.ts';
import { plain } from './terminal/text.ts';
import { noticeNotes } from './views/notes.ts';

const HOW_TO_START = [
  '',
  'To capture some calls, do one of these:',
  "  kr run --include 'src/**' src/app.js",
  "  add kronicler({ include: ['src/**'] }) from kronicler/vite (or /esbuild, /webpack, …) to your build, and run it",
  '',
  'Globs are relative to the folder of package.json. If the program ran in another folder, pass --dir.',
];

function emptyStore(location: string): string[] {
  const isMissing = !location.includes('://') && !existsSync(location);
  return [
    `No data in ${location}${isMissing ? ' (the folder does not exist)' : ''}.`,
    ...(isEnabled(process.env)
      ? []
      : ['KRONICLER_ENABLED is off in this shell, so nothing started from it is captured.']),
    ...HOW_TO_START,
  ];
}

/** The latest few values of a label. */
export function labelsIn(all: RunSummary[], label: 'id' | 'service' | 'release' | 'host'): string {
  const values = [...new Set(all.map((run) => run[label]).reverse())].filter(Boolean);
  return values.slice(0, 6).join(', ') + (values.length > 6 ? ', …' : '') || 'none';
}

/** The lines to show, and whether a name was asked for that the store has never seen. */
async function explain({ source, filter, name }: Reader): Promise<[string[], boolean]> {
  const all = (await runs(source, {})).runs;
  if (all.length === 0) return [emptyStore(source.location), false];
  const first = all.map(({ firstNs }) => firstNs).reduce(earlier);
  const last = all.map(({ lastNs }) => lastNs).reduce(later);
  const lines = [
    `No calls match in ${source.location}.`,
    `It holds ${countOf(all.length, 'run')}, from ${formatLocalTime(first)} to ${formatLocalTime(last)}.`,
  ];
  for (const [flag, label] of [
    ['service', 'service'],
    ['release', 'release'],
    ['host', 'host'],
    ['run', 'id'],
  ] as const) {
    const wanted = filter[flag];
    if (wanted === undefined || wanted === 'last' || all.some((run) => run[label] === wanted)) continue;
    lines.push(`There is no ${flag} "${wanted}". The latest are: ${labelsIn(all, label)}.`);
  }

  const { names, files } = filter;
  if (!(names || files) || (await totals(source, { names, files })).matched > 0) return [lines, false];
  const { functions } = await totals(source, {});
  const [kind, typed] =
    files && (await totals(source, { files })).matched === 0 ? ['file', files[0]] : ['name', name ?? names?.[0]];
  const known = functions.map((each) => (kind === 'file' ? each.file : each.name));
  const bare = (typed ?? '').replaceAll('*', '').toLowerCase();
  const nearest = known.find((each) => each.toLowerCase().includes(bare)) ?? nearestName(bare, known);
  lines.push(`No function has the ${kind} "${typed}".${nearest ? ` Did you mean "${nearest}"?` : ''}`);
  return [lines, name !== undefined];
}

/** Writes to standard error. Resolves to the exit code: having no data is no failure, but a wrong NAME is. */
export async function reportNothing(reader: Reader, answer: { notices: Notices; dropped?: number }): Promise<number> {
  const [lines, isWrongName] = await explain(reader);
  process.stderr.write(`${[...lines, ...noticeNotes(answer).map(({ text }) => text)].map(plain).join('\n')}\n`);
  return isWrongName ? 1 : 0;
}
