/** `/logs`, in the shape of the Python Kronicler: `[[id, name, startNs, durationNs], …]`, with the start as a bare number. */
import type { RowChunk } from '@kronicler/query';
import { joinEpoch } from '@kronicler/store/rows';
import { JSON_TYPE } from '../exchange.ts';
import { FILTER_PARAMETERS } from './parameters.ts';
import type { Content, Question, Route } from './route.ts';

const MAX_PAGE = 100_000;
/** Rows to a piece of the stream. Other queries get their turn between pieces. */
const PIECE_ROWS = 8192;

function encode({ baseMs, rows, index, paths, sites }: RowChunk, from: number, to: number): string {
  const names: string[] = [];
  let text = '';
  for (let row = from; row < to; row++) {
    const { site } = paths[rows.path[row]];
    names[site] ??= JSON.stringify(sites[site].name);
    text += `,[${index[row]},${names[site]},${joinEpoch(baseMs, rows.startNs[row])},${rows.durationNs[row]}]`;
  }
  return text;
}

async function* streamAll(chunks: () => Promise<Iterable<RowChunk> | AsyncIterable<RowChunk>>): AsyncGenerator<string> {
  let opened = false;
  for await (const chunk of await chunks()) {
    for (let from = 0; from < chunk.rows.count; from += PIECE_ROWS) {
      const text = encode(chunk, from, Math.min(chunk.rows.count, from + PIECE_ROWS));
      yield opened ? text : `[${text.slice(1)}`;
      opened = true;
    }
  }
  yield opened ? ']' : '[]';
}

async function answer({ source, parameters }: Question): Promise<Content> {
  const filter = parameters.filter();
  const [fromIndex, limit] = [parameters.whole('from', 0), parameters.whole('limit', 1, MAX_PAGE)];
  const headers: Content['headers'] = { 'content-type': JSON_TYPE };
  if (limit === undefined) {
    return { headers, body: streamAll(async () => (await source.rows(filter, { fromIndex })).chunks) };
  }
  let text = '';
  let left = limit;
  // One row more says whether there is a next page, and where it starts.
  for await (const chunk of (await source.rows(filter, { fromIndex, limit: limit + 1 })).chunks) {
    const taken = Math.min(left, chunk.rows.count);
    text += encode(chunk, 0, taken);
    left -= taken;
    if (taken < chunk.rows.count) headers.link = `<${parameters.with('from', chunk.index[taken])}>; rel="next"`;
  }
  return { headers, body: `[${text.slice(1)}]` };
}

export const logs: Route = { parameters: [...FILTER_PARAMETERS, 'from', 'limit'], answer };
