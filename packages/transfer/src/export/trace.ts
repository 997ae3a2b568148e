/** Chrome trace events, which Perfetto and chrome://tracing open. */

import { toJson } from '@kronicler/text/json';
import { formatIsoTime } from '@kronicler/text/time';
import type { CallRecord } from '../call-record.ts';
import { remembering } from './fields.ts';
import { type Track, Tracks } from './tracks.ts';

const micros = (ns: number): string => (ns / 1000).toFixed(3);

/**
 * A call that held its thread throughout nests with the others, and is a slice on the thread's track. One that waited
 * can overlap its neighbours, which a thread's track forbids, so it is an asynchronous slice, as is any that does.
 * Times count from `originNs`, since viewers read them as floats. It must not be later than any call's start.
 */
export async function* encodeTrace(
  batches: AsyncIterable<readonly CallRecord[]>,
  originNs: bigint,
  trailer: () => object,
): AsyncGenerator<string> {
  const quoted = remembering(toJson);
  /** Process ids repeat across hosts and containers, so runs are numbered instead. */
  const runs = new Map<string, { pid: number; tracks: Tracks }>();
  const places = new Map<Track, string>();
  let asyncId = 0;
  let separator = '\n';

  function trackOf(call: CallRecord, events: string[]): Track {
    const run = runs.get(call.run) ?? { pid: runs.size + 1, tracks: new Tracks() };
    const track = run.tracks.of(call);
    if (places.has(track)) return track;
    const place = `"pid":${run.pid},"tid":${track.tid}`;
    const label = (kind: string, name: string): number =>
      events.push(`{"ph":"M","name":"${kind}_name",${place},"args":{"name":${toJson(name)}}}`);
    if (!runs.has(call.run)) label('process', `${call.service} ${call.release} (run ${call.run})`.trim());
    label('thread', track.name);
    runs.set(call.run, run);
    places.set(track, place);
    return track;
  }

  yield '{"traceEvents":[';
  for await (const batch of batches) {
    const events: string[] = [];
    for (const call of batch) {
      const track = trackOf(call, events);
      const head = `"name":${quoted(call.name)},"cat":"kronicler",${places.get(track)}`;
      let args = `"file":${quoted(call.file)},"line":${call.line},"selfNs":${call.selfNs},"busyNs":${call.busyNs}`;
      if (call.weight > 1) args += `,"sampled":true,"weight":${call.weight}`;
      if (call.error) args += ',"threw":true';
      for (const flag of ['returnedPromise', 'unfinished'] as const) if (call[flag]) args += `,"${flag}":true`;
      if (call.details) args += `,${toJson(call.details).slice(1, -1)}`.replace(/^,$/, '');
      const startNs = Number(call.startNs - originNs);
      // A call with no id was imported or captured by hand, and nothing says that it nests.
      if (call.busyNs === call.durationNs && call.id !== 0 && track.take(call)) {
        events.push(`{"ph":"X",${head},"ts":${micros(startNs)},"dur":${micros(call.durationNs)},"args":{${args}}}`);
      } else {
        const id = `"id2":{"local":"0x${(++asyncId).toString(16)}"}`;
        events.push(`{"ph":"b",${head},${id},"ts":${micros(startNs)},"args":{${args}}}`);
        events.push(`{"ph":"e",${head},${id},"ts":${micros(startNs + call.durationNs)}}`);
      }
    }
    if (events.length === 0) continue;
    yield separator + events.join(',\n');
    separator = ',\n';
  }
  yield `\n],"displayTimeUnit":"ns","otherData":${toJson({ origin: formatIsoTime(originNs), ...trailer() })}}\n`;
}
