/** CSV that a spreadsheet opens without running anything, and saves again without losing anything. */
import { csvCell } from '@kronicler/text/csv-cell';
import { toJson } from '@kronicler/text/json';
import { formatIsoTime } from '@kronicler/text/time';
import { type FieldKind, type RecordTable, remembering, type Values } from './fields.ts';

export async function* encodeCsv({ fields, batches }: RecordTable): AsyncGenerator<string> {
  const text = remembering(csvCell);
  const encoders: Record<FieldKind, (value: never) => string | number> = {
    text,
    small: (value: number) => value,
    whole: (value: number) => value,
    real: (value: number | null) => value ?? '',
    // A spreadsheet would translate TRUE, and round an epoch in nanoseconds to 15 digits.
    switch: (value: boolean) => (value ? 1 : 0),
    time: formatIsoTime,
    json: (value?: object) => (value ? csvCell(toJson(value)) : ''),
  };
  const columns = Object.entries(fields).map(([key, kind]) => ({ key, kind, encode: encoders[kind] }));
  yield `${columns.map(({ key, kind }) => (kind === 'time' ? key.replace(/Ns$/, '') : key)).join(',')}\n`;
  for await (const batch of batches) {
    let chunk = '';
    for (const record of batch as Values[]) {
      let separator = '';
      for (const { key, encode } of columns) {
        chunk += separator + encode(record[key] as never);
        separator = ',';
      }
      chunk += '\n';
    }
    yield chunk;
  }
}
