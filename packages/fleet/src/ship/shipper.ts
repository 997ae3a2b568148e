/**
 * Ships a store to ClickHouse. The server's record of each stream says where to carry on from, and everything that is
 * sent can be sent again without harm, so a pass may fail, be killed or run beside another at any point.
 */

import type { Segment } from '@kronicler/store/reading';
import { StoreReader, Vanished } from '@kronicler/store/reading';
import { furthest, type Holding, holdingsOf, isPast, Ledger, type Version } from '@kronicler/store/tail';
import type { Address } from '../clickhouse/address.ts';
import { Connection } from '../clickhouse/connection.ts';
import { keyOfStream } from '../clickhouse/keys.ts';
import { noProgress, type Progress, progressByKey } from '../clickhouse/progress.ts';
import { ensureSchema, type Schema } from '../clickhouse/schema.ts';
import { keepInPlace, type Layout, readLayout, slotsOf } from '../clickhouse/shards.ts';
import { cursorName, type Delivery, type Destination } from '../destination.ts';
import { FleetError } from '../fleet-error.ts';
import {
  callsLostBy,
  type Generation,
  isShippingLedger,
  nextGeneration,
  recall,
  type ShippingLedger,
  sightingOf,
} from './generations.ts';
import { Announced, Names } from './names.ts';
import { Outbox } from './outbox.ts';
import { addWindow } from './send-rollups.ts';
import { freshStalls, sendRows, sendStalls } from './send-rows.ts';
import { Windows } from './windows.ts';

const TIMEOUT_MS = 60_000;
const MAX_ATTEMPTS = 50;

/** What is known of the server. All of it is dropped at a failure, after which it may be another server. */
interface Session {
  schema: Schema;
  layout: Layout | undefined;
  announced: Announced;
  progress: Map<bigint, Progress>;
}

interface Job {
  holding: Holding;
  progress: Progress;
}

const noDelivery = (): Record<'rows' | 'calls' | 'lostRows' | 'lostCalls', number> => ({
  rows: 0,
  calls: 0,
  lostRows: 0,
  lostCalls: 0,
});

export class Shipper implements Destination {
  readonly location: string;
  readonly cursor: Ledger<ShippingLedger>;
  readonly #reader: StoreReader;
  readonly #connection: Connection;
  readonly #withRows: boolean;
  #session: Session | undefined;
  #delivery = noDelivery();
  #isHurried = false;

  constructor(dir: string, address: Address, { rollupsOnly = false }: { rollupsOnly?: boolean } = {}) {
    this.location = address.location;
    this.cursor = new Ledger(dir, cursorName('clickhouse', this.location), isShippingLedger);
    this.#reader = new StoreReader(dir);
    this.#connection = new Connection(address, TIMEOUT_MS);
    this.#withRows = !rollupsOnly;
  }

  async ship(): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      // In this order, the snapshot has all that the ledger speaks of, unless it was deleted.
      const base = this.cursor.read();
      const ledger = base.value ?? { generations: {}, sightings: {} };
      const snapshot = this.#reader.snapshot();
      const holdings = holdingsOf(snapshot.segments);
      recall(holdings, ledger);
      const findDue = (): Holding[] => [...holdings.values()].filter((holding) => this.#isDue(holding));
      let due = findDue();
      try {
        const session = await this.#openSession();
        due = findDue();
        if (await this.#pass(session, due, holdings, base, ledger)) return;
      } catch (error) {
        this.#session = undefined;
        if (error instanceof FleetError) this.#remember(due);
        if (!(error instanceof Vanished)) throw error;
      } finally {
        snapshot.close();
      }
    }
    throw new FleetError(`Other shippers of ${this.#reader.dir} keep getting ahead of this one.`);
  }

  hurry(): void {
    this.#isHurried = true;
  }

  takeDelivery(): Delivery {
    const delivery = this.#delivery;
    this.#delivery = noDelivery();
    return delivery;
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  #isDue(holding: Holding): boolean {
    const progress = this.#session?.progress.get(keyOfStream(holding.stream.id));
    if (!progress || isPast(holding.end, progress.summed)) return true;
    return (this.#withRows && isPast(holding.end, progress.sent)) || freshStalls(holding, progress).length > 0;
  }

  /** A server takes a new layout with no restart, and may have lost a shard with it. */
  async #openSession(): Promise<Session> {
    const schema = this.#session?.schema ?? (await ensureSchema(this.#connection));
    const layout = schema.cluster === undefined ? undefined : await readLayout(this.#connection, schema.cluster);
    if (!this.#session || JSON.stringify(layout) !== JSON.stringify(this.#session.layout)) {
      this.#session = { schema, layout, announced: new Announced(), progress: new Map() };
    }
    return this.#session;
  }

  /** False if another shipper wrote to the ledger meanwhile. */
  async #pass(
    session: Session,
    due: Holding[],
    holdings: Map<string, Holding>,
    base: Version<ShippingLedger>,
    ledger: ShippingLedger,
  ): Promise<boolean> {
    const { schema, layout } = session;
    const keys = due.map(({ stream }) => keyOfStream(stream.id));
    const known = await progressByKey(this.#connection, keys);
    const forgotten = due.filter(({ stream }, at) => !known.has(keys[at]) && ledger.generations[stream.id]);
    if (forgotten.length > 0) {
      // A stream is announced before its first generation, so the server has lost these. They start afresh.
      for (const { stream } of forgotten) delete ledger.generations[stream.id];
      this.cursor.write(base, ledger, true);
      session.announced = new Announced();
      return false;
    }
    if (layout) await keepInPlace(this.#connection, layout, schema.major, [...known.values()]);

    const outbox = new Outbox({
      connection: this.#connection,
      schema,
      isHurried: () => this.#isHurried,
      arrived: (progress) => this.#arrived(session, progress),
    });
    // Names are spread over all shards, so one that was removed has taken some of every stream's.
    const shards = layout && JSON.stringify(layout.shards);
    const isRearranged = shards !== undefined && shards !== ledger.layout;
    const unnamed = isRearranged ? [...holdings.values()] : due.filter((_, at) => !known.has(keys[at]));
    for (const segment of new Set(unnamed.flatMap(({ shares }) => shares.map((share) => share.segment)))) {
      new Names(segment.dictionary(), outbox, session.announced).announceAll();
      await outbox.sendIfFull();
    }
    const jobs = due.map((holding, at): Job => {
      const found = known.get(keys[at]);
      const progress = { ...(found ?? noProgress(holding, schema.cluster === undefined ? 1 : slotsOf(layout))) };
      if (found) session.progress.set(found.key, found);
      progress.firstMs = Math.min(progress.firstMs, holding.minMs);
      progress.lastMs = Math.max(progress.lastMs, holding.maxMs);
      // Labels go before calls. After a failed pass, this also proves that the server takes inserts again.
      const reach = ledger.generations[holding.stream.id]?.reach;
      if (!found || (reach && isPast(reach, found.summed))) outbox.vouch(progress);
      return { holding, progress };
    });
    await outbox.sendLabels();

    // Rows first: they are what retention takes, and a reader can then count on the rows behind a rollup.
    await this.#sendRows(jobs, outbox, session);
    const planned = new Map<Job, Generation>();
    for (const job of jobs) {
      const { holding, progress } = job;
      if (!isPast(holding.end, progress.summed)) continue;
      planned.set(job, nextGeneration(holding, ledger.generations[holding.stream.id], progress));
    }
    const isRecorded = this.#record(planned, holdings, base, ledger, shards ?? ledger.layout);
    for (const [job, generation] of isRecorded ? planned : []) await sendGeneration(job, generation, outbox, session);
    await outbox.send();
    if (isRecorded) this.#forgetSightings(holdings, session);
    return isRecorded;
  }

  async #sendRows(jobs: Job[], outbox: Outbox, { announced }: Session): Promise<void> {
    let last: { segment: Segment; names: Names } | undefined;
    const namesIn = (segment: Segment): Names => {
      if (last?.segment !== segment) last = { segment, names: new Names(segment.dictionary(), outbox, announced) };
      return last.names;
    };
    for (const { holding, progress } of jobs) {
      sendStalls(holding, progress, { outbox, namesIn });
      if (this.#withRows && isPast(holding.end, progress.sent)) await sendRows(holding, progress, { outbox, namesIn });
      await outbox.sendIfFull();
    }
  }

  #record(
    planned: Map<Job, Generation>,
    holdings: Map<string, Holding>,
    base: Version<ShippingLedger>,
    { generations, sightings, layout: before }: ShippingLedger,
    layout: string | undefined,
  ): boolean {
    if (planned.size === 0 && (layout === before || holdings.size === 0)) return true;
    for (const id of Object.keys(generations)) if (!holdings.has(id)) delete generations[id];
    for (const [{ holding }, generation] of planned) generations[holding.stream.id] = generation;
    return this.cursor.write(base, { generations, sightings, layout }, true);
  }

  #arrived(session: Session, progress: Progress): void {
    const before = session.progress.get(progress.key);
    const gain = (of: (progress: Progress) => number): number => of(progress) - (before ? of(before) : 0);
    this.#delivery.rows += gain(({ sent, lostRows }) => sent.row - lostRows);
    this.#delivery.calls += gain(({ summed, lostCalls }) => summed.row - lostCalls);
    this.#delivery.lostRows += gain(({ lostRows }) => lostRows);
    this.#delivery.lostCalls += gain(({ lostCalls }) => lostCalls);
    session.progress.set(progress.key, progress);
  }

  #remember(due: Holding[]): void {
    const base = this.cursor.read();
    const ledger = base.value ?? { generations: {}, sightings: {} };
    const unseen = due.filter(({ stream: { id }, end }) => {
      const seen = ledger.sightings[id]?.end ?? ledger.generations[id]?.reach;
      return !seen || isPast(end, seen);
    });
    for (const holding of unseen) ledger.sightings[holding.stream.id] = sightingOf(holding);
    if (unseen.length > 0) this.cursor.write(base, ledger, true);
  }

  /** Also forgets the progress of streams that have left the store. */
  #forgetSightings(holdings: Map<string, Holding>, session: Session): void {
    const base = this.cursor.read();
    const sightings = Object.entries(base.value?.sightings ?? {});
    const open = sightings.filter(([id, { end }]) =>
      isPast(end, session.progress.get(keyOfStream(id))?.summed ?? { row: -1, tally: -1 }),
    );
    if (base.value && open.length < sightings.length) {
      this.cursor.write(base, { ...base.value, sightings: Object.fromEntries(open) }, true);
    }
    if (session.progress.size <= holdings.size * 2) return;
    const held = new Set([...holdings.keys()].map(keyOfStream));
    for (const key of session.progress.keys()) if (!held.has(key)) session.progress.delete(key);
  }
}

async function sendGeneration(
  { holding, progress }: Job,
  generation: Generation,
  outbox: Outbox,
  { announced }: Session,
): Promise<void> {
  const { origin, reach, missing } = generation;
  const lostCalls = progress.lostCalls + callsLostBy(holding, generation, progress);
  const next = { ...progress, origin, missing, summed: reach, lostCalls };
  const windows = new Windows(holding, origin, furthest(origin, progress.summed));
  const names = new Names(windows.dictionary, outbox, announced);
  for (const sum of windows.sums()) {
    addWindow(sum, windows, next, names, outbox);
    await outbox.sendIfFull();
  }
  outbox.vouch(next);
}
