/** Gathers records into large inserts. One load travels while the next is filled, so memory is bounded by two. */
import type { Connection } from '../clickhouse/connection.ts';
import { encodeRecords, type Value } from '../clickhouse/native.ts';
import { type Progress, recordOf } from '../clickhouse/progress.ts';
import type { Schema } from '../clickhouse/schema.ts';
import { TABLES, type TableName } from '../clickhouse/tables.ts';
import { CallBatch } from './call-batch.ts';

/** Roughly: the numbers that the records of one load hold. */
const FULL_WEIGHT = 500_000;
const RECORD_WEIGHT = 40;

const NAMES: TableName[] = ['functions', 'paths'];
const ROWS: TableName[] = ['calls', 'tallies', 'stalls'];
const ROLLUPS: TableName[] = ['rollups', 'path_rollups'];
/** The inserts of a round go together: names before what refers to them, then rows, their rollups, and the progress. */
const ROUNDS: TableName[][] = [NAMES, ROWS, ROLLUPS, ['streams']];
/** Should rollups arrive without their rows, readers round a range to the minute, and say so. */
const HURRIED_ROUNDS: TableName[][] = [NAMES, [...ROWS, ...ROLLUPS], ['streams']];

export interface Sending {
  connection: Connection;
  schema: Schema;
  /** Whether a program is waiting to exit. */
  isHurried(): boolean;
  /** Is told of each stream's progress once the server has it. */
  arrived(progress: Progress): void;
}

export class Outbox {
  readonly #sending: Sending;
  #records = new Map<TableName, Record<string, Value>[]>();
  #progress = new Map<bigint, Progress>();
  #weight = 0;
  #calls: CallBatch | undefined;
  #travellingCalls: CallBatch | undefined;
  #travelling: Promise<void> = Promise.resolve();

  constructor(sending: Sending) {
    this.#sending = sending;
  }

  get calls(): CallBatch {
    this.#calls ??= new CallBatch();
    return this.#calls;
  }

  add(table: TableName, record: Record<string, Value>, extraWeight = 0): void {
    if (!this.#records.get(table)?.push(record)) this.#records.set(table, [record]);
    this.#weight += RECORD_WEIGHT + extraWeight;
  }

  /** Everything that it counts must have been added. */
  checkpoint(progress: Progress): void {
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

  /** The same in one round, for names and for progress that counts nothing new. */
  async sendLabels(): Promise<void> {
    await this.#dispatch([[...NAMES, 'streams']]);
    await this.#travelling;
  }

  async #dispatch(rounds?: TableName[][]): Promise<void> {
    const checkpoints = [...this.#progress.values()];
    if (checkpoints.length > 0) this.#records.set('streams', checkpoints.map(recordOf));
    const load = new Map([...this.#records].map(([name, list]) => [name, encodeRecords(TABLES[name].columns, list)]));
    if (this.#calls?.count) load.set('calls', this.#calls.take());
    this.#records = new Map();
    this.#progress = new Map();
    this.#weight = 0;
    await this.#travelling;
    [this.#calls, this.#travellingCalls] = [this.#travellingCalls, this.#calls];
    this.#travelling = this.#deliver(load, checkpoints, rounds);
    // The next dispatch meets the failure. Until then it must not count as unhandled.
    this.#travelling.catch(() => {});
  }

  async #deliver(load: Map<TableName, Buffer[]>, checkpoints: Progress[], rounds?: TableName[][]): Promise<void> {
    const { connection, schema, isHurried, arrived } = this.#sending;
    const insert = (name: TableName): Promise<void> => {
      const blocks = load.get(name) ?? [];
      const bytes = blocks.reduce((sum, { length }) => sum + length, 0);
      load.delete(name);
      return connection.insert(name, blocks, schema.settingsFor(bytes, isHurried()));
    };
    while (load.size > 0) {
      const round = (rounds ?? (isHurried() ? HURRIED_ROUNDS : ROUNDS))
        .map((names) => names.filter((name) => load.has(name)))
        .find((names) => names.length > 0) as TableName[];
      // None is left under way when the pass fails.
      for (const result of await Promise.allSettled(round.map(insert))) {
        if (result.status === 'rejected') throw result.reason;
      }
    }
    checkpoints.forEach(arrived);
  }
}
