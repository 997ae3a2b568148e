import { toJson } from '@kronicler/text/json';
import { type FieldKind, type Fields, type RecordTable, remembering, type Values } from './fields.ts';

function recordEncoder(fields: Fields): (record: object) => string {
  const encoders: Record<FieldKind, (value: never) => unknown> = {
    text: remembering(toJson),
    small: (value: number) => value,
    whole: (value: number) => value,
    real: (value: number) => (Number.isFinite(value) ? value : null),
    switch: Boolean,
    json: (value?: object) => (value ? toJson(value) : null),
    time: (value: bigint) => `"${value}"`,
  };
  const columns = Object.entries(fields).map(([key, kind]) => ({ key, label: `"${key}":`, encode: encoders[kind] }));
  return (record) =>
    `{${columns.map(({ key, label, encode }) => label + encode((record as Values)[key] as never)).join(',')}}`;
}

export async function* encodeNdjson({ fields, batches }: RecordTable): AsyncGenerator<string> {
  const encode = recordEncoder(fields);
  for await (const batch of batches) yield batch.map((record) => `${encode(record)}\n`).join('');
}

/** `{ [key]: [records], ...trailer() }`, with a record on each line. `trailer` is called once all are written. */
export async function* encodeJson(table: RecordTable, key: string, trailer: () => object): AsyncGenerator<string> {
  const encode = recordEncoder(table.fields);
  let separator = '\n';
  yield `{"${key}":[`;
  for await (const batch of table.batches) {
    if (batch.length === 0) continue;
    yield separator + batch.map(encode).join(',\n');
    separator = ',\n';
  }
  const rest = toJson(trailer()).slice(1);
  yield `\n]${rest === '}' ? '' : ','}${rest}\n`;
}
