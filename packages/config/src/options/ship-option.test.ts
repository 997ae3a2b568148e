import { expect, test } from 'vitest';
import { checkShipOption } from './ship-option.ts';

test.each([
  [{ to: 'https://me:s3cret@db.example' }, /no credentials. Set KRONICLER_CLICKHOUSE_USER/],
  [{ to: 'https://db.example?user=me&Password=s3cret' }, /no credentials/],
  [{ otlp: 'https://me:s3cret@otel.example' }, /no credentials. Set OTEL_EXPORTER_OTLP_HEADERS/],
  [{ password: 's3cret' }, /no credentials/],
  [{ to: 'me:s3cret@db.example' }, /"ship.to" must be a URL/],
  ['https://me:s3cret@db.example', /must be an object/],
  [{ rollupOnly: true }, /Did you mean "rollupsOnly"/],
  [{ interval: 30 }, /must be a duration/],
])('refuses %j without repeating it', (option, reason) => {
  expect(() => checkShipOption(option, 'file')).toThrow(reason);
  expect(() => checkShipOption(option, 'file')).not.toThrow(/s3cret/);
});
