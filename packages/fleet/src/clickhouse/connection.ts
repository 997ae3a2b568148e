/** Talks to one server through the official client. Whatever fails, what is thrown is a `FleetError`. */
import http from 'node:http';
import https from 'node:https';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import type { ClickHouseClient, ClickHouseSettings } from '@clickhouse/client';
import { readCertificates } from '../certificates.ts';
import { FleetError, reasonOf } from '../fleet-error.ts';
import type { Address } from './address.ts';
import { decodeRecords } from './native.ts';
import { TABLES, type TableName, tableIn } from './tables.ts';

const CLIENT = '@clickhouse/client';
const DEFAULT_MAX_QUERY_BYTES = 262_144;
const MAX_ATTEMPTS = 3;
const MAX_ANSWER_BYTES = 512 * 2 ** 20;

/** Beside Kronicler, or else in the project, for a `kr` that was installed globally. */
function loadClient(): typeof import('@clickhouse/client') {
  for (const from of [import.meta.url, resolve('package.json')]) {
    try {
      return createRequire(from)(CLIENT);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  throw new FleetError(`ClickHouse needs its client, which is not installed: npm install ${CLIENT}`, true);
}

/** The client's own agent knows of no proxy. So where Node has been told to use one, it gets an agent that does. */
function proxyAgent(origin: string, ca: Buffer | undefined): http.Agent | undefined {
  const { Agent, globalAgent } = origin.startsWith('https:') ? https : http;
  const proxyEnv = (globalAgent as { options?: { proxyEnv?: object } }).options?.proxyEnv;
  return proxyEnv && new Agent({ keepAlive: true, ca, ...{ proxyEnv } });
}

const REMEDIES: [RegExp, string][] = [
  [
    /Authentication failed|Wrong password|Password required|Unknown user/i,
    'Give the user and password in the URL, or in KRONICLER_CLICKHOUSE_USER and KRONICLER_CLICKHOUSE_PASSWORD.',
  ],
  [/self.signed|unable to (verify|get local issuer)/i, 'To trust its certificate, add ?ca=FILE to the URL.'],
  [/wrong version number|packet length too long/i, 'That port does not speak TLS: use http://, or its HTTPS port.'],
  [/Parse Error|is for clickhouse-client/, 'Name its HTTP port, usually 8123 or 8443, rather than the native one.'],
  [
    /readonly mode|Not enough privileges/i,
    'Shipping needs a user who may SELECT and INSERT, and at first CREATE. docs/fleet.md lists the grants.',
  ],
];

export class Connection {
  readonly address: Address;
  readonly #client: ClickHouseClient;
  readonly #closing = new AbortController();

  /** `timeoutMs` is how long the server may be silent. */
  constructor(address: Address, timeoutMs: number) {
    const { origin, username, password, caFile, compress } = address;
    const { createClient, ClickHouseLogLevel } = loadClient();
    const ca = caFile === undefined ? undefined : readCertificates(caFile, 'the ClickHouse URL');
    const agent = proxyAgent(origin, ca);
    this.address = address;
    this.#client = createClient({
      url: origin,
      username,
      password,
      application: 'kronicler',
      request_timeout: timeoutMs,
      compression: { request: compress && { codec: 'gzip', level: 1 } },
      ...(agent ? { http_agent: agent } : { tls: ca && { ca_cert: ca } }),
      log: { level: ClickHouseLogLevel.OFF },
    });
  }

  table(name: TableName): string {
    return tableIn(this.address.database, name);
  }

  async select<T>(query: string): Promise<T[]> {
    // A user who may only read may not change settings, so this one is sent only when it is needed.
    const isLong = query.length > DEFAULT_MAX_QUERY_BYTES - 100;
    const room = String(query.length * 2);
    const settings = isLong ? { max_query_size: room, max_ast_elements: room } : {};
    const bytes = await this.#send(`${query} FORMAT Native`, settings);
    try {
      return decodeRecords<T>(bytes);
    } catch {
      throw this.#failure(new Error('its answer is not in the Native format. Is that a ClickHouse server?'));
    }
  }

  async run(statement: string): Promise<void> {
    await this.#send(statement, {});
  }

  /** `blocks` have all of the table's columns. */
  async insert(table: TableName, blocks: Buffer[], settings: ClickHouseSettings): Promise<void> {
    const query = `INSERT INTO ${this.table(table)} (${Object.keys(TABLES[table].columns)}) FORMAT Native`;
    await this.#send(query, settings, blocks);
  }

  /** Requests that are under way fail. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#client.close();
  }

  /** A server may close an idle connection just as it is used again. Every request here is safe to repeat. */
  async #send(query: string, settings: ClickHouseSettings, blocks?: Buffer[], attempt = 1): Promise<Buffer> {
    try {
      const { stream } = await this.#client.exec({
        query,
        ...(blocks && { values: Readable.from(blocks, { objectMode: false }) }),
        // Otherwise a failure half-way would follow a status of 200.
        clickhouse_settings: { wait_end_of_query: 1, ...settings },
        abort_signal: AbortSignal.any([this.#closing.signal]),
      });
      const chunks: Buffer[] = [];
      let length = 0;
      for await (const chunk of stream) {
        length += chunk.length;
        if (length > MAX_ANSWER_BYTES) throw new Error('the answer is over 512 MiB. Ask about less');
        chunks.push(chunk);
      }
      return Buffer.concat(chunks);
    } catch (error) {
      const wasCut = /^(ECONNRESET|EPIPE)$/.test((error as NodeJS.ErrnoException).code ?? '');
      if (!wasCut || attempt === MAX_ATTEMPTS || this.#closing.signal.aborted) throw this.#failure(error);
      return this.#send(query, settings, blocks, attempt + 1);
    }
  }

  #failure(error: unknown): FleetError {
    const { location, username, password } = this.address;
    const reason = reasonOf(error, [password, Buffer.from(`${username}:${password}`).toString('base64')]);
    const remedy = REMEDIES.find(([sign]) => sign.test(reason))?.[1];
    const isRefusedLogin = remedy === REMEDIES[0][1];
    const said = isRefusedLogin ? 'it refused the user or the password' : reason;
    return new FleetError(`ClickHouse at ${location}: ${said}.${remedy ? ` ${remedy}` : ''}`, remedy !== undefined);
  }
}
