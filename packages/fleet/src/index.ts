/** Built as a program of its own too, which threads that are embedded as text load on use. */
import type { Environment } from '@kronicler/config/environment';
import type { Source } from '@kronicler/query';
import { parseAddress } from './clickhouse/address.ts';
import { FleetSource } from './source/source.ts';

/** Touches nothing until it is asked a question. Throws a `StoreError` if the URL is wrong or the client is missing. */
export function openFleet(url: string, environment: Environment): Source {
  return new FleetSource(parseAddress(url, environment));
}
export { shipFromApplication } from './application.ts';
