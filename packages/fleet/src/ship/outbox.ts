/** Gathers records into large inserts. One load travels while the next is filled, so memory is bounded by two. */
import type { Connection } from '../clickhouse/connection.ts';
import { encodeRecords, type Value } from '../clickhouse/native.ts';
import { type Progress, recordOf } from '../clickhouse/progress.ts';
import type { Schema } from '../clickhouse/schema.ts';
import { TABLE_NAMES, TABLES, type TableName } from '../clickhouse/tables.ts';
import { CallBatch } from './call-batch.ts';

/** Roughly: the numbers that the records of one load hold. */
const FULL_WEIGHT = 500_000;
const RECORD_WEIGHT = 40;

export class Outbox {
  readonly #connection: Connection;
  readonly #schema: Schema;
  readonly #arrived: (progress: Progress) => void;
  #records = new Map<TableName, Record<string, Value>[]>();
  #progress = new Map<bigint, Progress>();
  #weight = 0;
  #calls: CallBatch | undefined;
  #travellingCalls: CallBatch | undefined;
  #travelling: Promise<void> = Promise.resolve();

  /** `arrived` is told of each stream's progress once the server has it. */
  constructor(connection: Connection, schema: Schema, arrived: (progress: Progress) => void) {
    this.#connection = connection;
    this.#schema = schema;
    this.#arrived = arrived;
  }

  get calls(): CallBatch {
    this.#calls ??= new CallBatch();
    return this.#calls;
  }

  add(table: TableName, record: Record<string, Value>, extraWeight = 0): void {
    if (!this.#records.get(table)?.push(record)) this.#records.set(table, [record]);
    this.#weight += RECORD_WEIGHT + extraWeight;
  }

  /** Everything that it vouches for must have been added. */
  vouch(progress: Progress): void {
    if (!this.#progress.has(progress.key)) this.#weight += RECORD_WEIGHT;
    this.#progress.set(progress.key, { ...progress });
  }

  async sendIfFull(): Promise<void> {
    if (this.#weight >= FULL_WEIGHT || this.#calls?.isFull) await this.#dispatch();
  }

  /** Resolves once the server has everything. */
  async send(): Promise<void> {
    await this.#dispatch();
    await this.#travelling;
  }

  async #dispatch(): Promise<void> {
    const vouched = [...this.#progress.values()];
    if (vouched.length > 0) this.#records.set('streams', vouched.map(recordOf));
    const load = new Map([...this.#records].map(([name, list]) => [name, encodeRecords(TABLES[name].columns, list)]));
    if (this.#calls?.count) load.set('calls', this.#calls.take());
    this.#records = new Map();
    this.#progress = new Map();
    this.#weight = 0;
    await this.#travelling;
    [this.#calls, this.#travellingCalls] = [this.#travellingCalls, this.#calls];
    this.#travelling = this.#deliver(load, vouched);
    // The next dispatch meets the failure. Until then it must not count as unhandled.
    this.#travelling.catch(() => {});
  }

  async #deliver(load: Map<TableName, Buffer[]>, vouched: Progress[]): Promise<void> {
    for (const name of TABLE_NAMES) {
      const blocks = load.get(name);
      const bytes = blocks?.reduce((sum, { length }) => sum + length, 0) ?? 0;
      if (blocks) await this.#connection.insert(name, blocks, this.#schema.settingsFor(bytes));
    }
    vouched.forEach(this.#arrived);
  }
}
