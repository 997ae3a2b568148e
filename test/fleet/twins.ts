import { expect, onTestFinished } from 'vitest';
import * as query from '../../packages/query/src/index.ts';
import { HOUR, MINUTE, SECOND, scratchStore } from '../support/known-stores.ts';
import { allRows, askFleet, loosely, openTraffic } from './traffic.ts';

/** A store and its twin, which get the same calls. Each `serve` covers the next 25 seconds, and ends a segment. */
export function twins(id = 'run', seed = 1, dir = scratchStore(), twin = scratchStore()) {
  const writers = [dir, twin].map((each) => openTraffic(each, id, seed));
  let nowNs = 0;
  const serve = (count = 30, { seal = true } = {}) => {
    for (const each of writers) {
      each.serve(count, nowNs, nowNs + 25 * SECOND);
      if (seal) each.writer.close();
    }
    nowNs += 25 * SECOND;
  };
  onTestFinished(() => writers.forEach(({ writer }) => void writer.close()));
  return { dir, twin, serve, timedCalls: () => query.countRows(query.openStore(twin)) };
}

/** From the rollups of days, hours and minutes. */
async function totals(source) {
  const answers = [
    await query.stats(source, {}, { histograms: true }),
    await query.series(source, {}, { bucketNs: HOUR }),
    await query.series(source, {}, { bucketNs: MINUTE }),
    await query.tree(source),
  ];
  return answers.map(({ notices: _, ...answer }) => answer);
}

export async function expectTotals(url, twin) {
  expect(await askFleet(url, totals)).toEqual(loosely(await totals(query.openStore(twin))));
}

export async function expectEverything(url, twin) {
  await expectTotals(url, twin);
  expect(await askFleet(url, allRows)).toEqual(await allRows(query.openStore(twin)));
  expect((await noticesAt(url)).lost).toBeUndefined();
}

export const noticesAt = async (url, filter = {}) =>
  (await askFleet(url, (source) => query.stats(source, filter))).notices;
