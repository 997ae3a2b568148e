/** What the A and B of `kr compare A B` stand for. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Filter, openStore, type RunSummary, runs } from '@kronicler/query';
import type { CompareSide } from '@kronicler/query/compare';
import { epochNow, parseTime } from '@kronicler/text/time';
import { Failure } from './command.ts';
import { parseAs, UsageError } from './input.ts';
import { labelsIn } from './nothing-found.ts';
import { type Reader, storeWithin } from './reader.ts';

export interface NamedSide extends CompareSide {
  /** Such as `release 1.2.0`. */
  label: string;
}

type Kind = 'release' | 'run' | 'time' | 'dir';

const NOW_NS = epochNow();
const RUNS_BACK: Record<string, number> = { last: 1, previous: 2 };

function rangeOf(text: string): Filter {
  const [from, to] = text.split(/\.{2,}/);
  // One day, such as "yesterday", is a range by itself.
  const until = to ?? from;
  const sinceNs = from === '' ? undefined : parseTime(from, { nowNs: NOW_NS });
  const untilNs = until === '' ? undefined : parseTime(until, { nowNs: NOW_NS, edge: 'end' });
  if (sinceNs !== undefined && untilNs !== undefined && sinceNs >= untilNs) {
    throw new RangeError(`"${text}" is no range. Write the earlier time first, as in 2h..1h.`);
  }
  return { sinceNs, untilNs };
}

function isRange(text: string): boolean {
  if (text.includes('..')) return !/(^|[\\/])\.\.([\\/]|$)/.test(text);
  try {
    return Boolean(rangeOf(text));
  } catch {
    return false;
  }
}

async function holdsStore(path: string): Promise<boolean> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return false;
  const source = openStore(storeWithin(resolve(path)));
  return runs(source, {})
    .then((answer) => answer.runs.length > 0)
    .finally(() => source.close());
}

function runNamed(text: string, all: RunSummary[]): RunSummary | undefined {
  return Object.hasOwn(RUNS_BACK, text) ? all.at(-RUNS_BACK[text]) : all.find(({ id }) => id === text);
}

async function kindOf(text: string, all: RunSummary[], location: string): Promise<Kind> {
  const fits: [Kind, boolean][] = [
    ['release', all.some(({ release }) => release === text)],
    ['run', runNamed(text, all) !== undefined],
    ['dir', await holdsStore(text)],
  ];
  const kinds = fits.filter(([, does]) => does).map(([kind]) => kind);
  if (kinds.length > 1)
    throw new UsageError(
      `"${text}" could be ${kinds.map((kind) => `${kind}:${text}`).join(' or ')}. Write one of those.`,
    );
  if (kinds.length === 1) return kinds[0];
  if (isRange(text)) return 'time';
  if (Object.hasOwn(RUNS_BACK, text)) return 'run';
  const known =
    all.length === 0
      ? `There is no data in ${location}.`
      : `Releases: ${labelsIn(all, 'release')}. Runs: ${labelsIn(all, 'id')}.`;
  throw new Failure(`"${text}" is no release, run, time range (such as 2h..1h) or folder with data. ${known}`);
}

/** A side whose source is not the reader's must be closed by the caller. */
export async function resolveSide(typed: string, { source, filter }: Reader): Promise<NamedSide> {
  const all = (await runs(source, { ...filter, run: undefined })).runs;
  const [, stated, text = typed] = /^(release|run|time|dir):(.*)$/s.exec(typed) ?? [];
  const kind = (stated as Kind | undefined) ?? (await kindOf(text, all, source.location));
  if (kind === 'dir') return { label: text, source: openStore(storeWithin(resolve(text))), filter };

  const clash = { release: filter.release, run: filter.run, time: filter.sinceNs ?? filter.untilNs }[kind];
  if (clash !== undefined)
    throw new UsageError(
      `"${typed}" sets the ${kind} itself. Leave out ${kind === 'time' ? '--since and --until' : `--${kind}`}.`,
    );
  if (kind === 'release') return { label: `release ${text}`, source, filter: { ...filter, release: text } };
  if (kind === 'time') return { label: text, source, filter: { ...filter, ...parseAs('a time range', text, rangeOf) } };
  const run = runNamed(text, all);
  if (!run)
    throw new Failure(`there is no run "${text}" in ${source.location}. The latest are: ${labelsIn(all, 'id')}.`);
  return { label: `run ${run.id}`, source, filter: { ...filter, run: run.id } };
}
