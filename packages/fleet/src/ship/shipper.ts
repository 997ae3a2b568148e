/**
 * Ships a store to ClickHouse. The server's record of each stream says where to carry on from, and everything that is
 * sent can be sent again without harm, so a pass may fail, be killed or run beside another at any point.
 */

import { type Segment, StoreReader, Vanished } from '@kronicler/store/reading';
import {
  contentsByStream,
  furthest,
  isPast,
  StoredCursor,
  type StreamContents,
  type Version,
} from '@kronicler/store/tail';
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
  extendToKnownEnds,
  type Generation,
  isShippingState,
  nextGeneration,
  type ShippingState,
  unshippedOf,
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
  contents: StreamContents;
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
  readonly cursor: StoredCursor<ShippingState>;
  readonly #reader: StoreReader;
  readonly #connection: Connection;
  readonly #withRows: boolean;
  #session: Session | undefined;
  #delivery = noDelivery();
  #isHurried = false;

  constructor(dir: string, address: Address, { rollupsOnly = false }: { rollupsOnly?: boolean } = {}) {
    this.location = address.location;
    this.cursor = new StoredCursor(dir, cursorName('clickhouse', this.location), isShippingState);
    this.#reader = new StoreReader(dir);
    this.#connection = new Connection(address, TIMEOUT_MS);
    this.#withRows = !rollupsOnly;
  }

  async ship(): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      // In this order, the snapshot has all that the cursor speaks of, unless it was deleted.
      const base = this.cursor.read();
      const state = base.value ?? { generations: {}, sightings: {} };
      const snapshot = this.#reader.snapshot();
      const streams = contentsByStream(snapshot.segments);
      extendToKnownEnds(streams, state);
      const findDue = (): StreamContents[] => [...streams.values()].filter((contents) => this.#isDue(contents));
      let due = findDue();
      try {
        const session = await this.#openSession();
        due = findDue();
        if (await this.#pass(session, due, streams, base, state)) return;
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

  #isDue(contents: StreamContents): boolean {
    const progress = this.#session?.progress.get(keyOfStream(contents.stream.id));
    if (!progress || isPast(contents.end, progress.summed)) return true;
    return (this.#withRows && isPast(contents.end, progress.sent)) || freshStalls(contents, progress).length > 0;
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

  /** False if another shipper wrote to the cursor meanwhile. */
  async #pass(
    session: Session,
    due: StreamContents[],
    streams: Map<string, StreamContents>,
    base: Version<ShippingState>,
    state: ShippingState,
  ): Promise<boolean> {
    const { schema, layout } = session;
    const keys = due.map(({ stream }) => keyOfStream(stream.id));
    const known = await progressByKey(this.#connection, keys);
    const forgotten = due.filter(({ stream }, at) => !known.has(keys[at]) && state.generations[stream.id]);
    if (forgotten.length > 0) {
      // A stream is announced before its first generation, so the server has lost these. They start afresh.
      for (const { stream } of forgotten) delete state.generations[stream.id];
      this.cursor.write(base, state, true);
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
    const isRearranged = shards !== undefined && shards !== state.layout;
    const unnamed = isRearranged ? [...streams.values()] : due.filter((_, at) => !known.has(keys[at]));
    for (const segment of new Set(unnamed.flatMap(({ parts }) => parts.map((part) => part.segment)))) {
      new Names(segment.dictionary(), outbox, session.announced).announceAll();
      await outbox.sendIfFull();
    }
    const jobs = due.map((contents, at): Job => {
      const found = known.get(keys[at]);
      const progress = { ...(found ?? noProgress(contents, schema.cluster === undefined ? 1 : slotsOf(layout))) };
      if (found) session.progress.set(found.key, found);
      progress.firstMs = Math.min(progress.firstMs, contents.minMs);
      progress.lastMs = Math.max(progress.lastMs, contents.maxMs);
      // Labels go before calls. After a failed pass, this also proves that the server takes inserts again.
      const reach = state.generations[contents.stream.id]?.reach;
      if (!found || (reach && isPast(reach, found.summed))) outbox.checkpoint(progress);
      return { contents, progress };
    });
    await outbox.sendLabels();

    // Rows first: they are what retention takes, and a reader can then count on the rows behind a rollup.
    await this.#sendRows(jobs, outbox, session);
    const planned = new Map<Job, Generation>();
    for (const job of jobs) {
      const { contents, progress } = job;
      if (!isPast(contents.end, progress.summed)) continue;
      planned.set(job, nextGeneration(contents, state.generations[contents.stream.id], progress));
    }
    const isRecorded = this.#record(planned, streams, base, state, shards ?? state.layout);
    for (const [job, generation] of isRecorded ? planned : []) await sendGeneration(job, generation, outbox, session);
    await outbox.send();
    if (isRecorded) this.#forgetUnshipped(streams, session);
    return isRecorded;
  }

  async #sendRows(jobs: Job[], outbox: Outbox, { announced }: Session): Promise<void> {
    let last: { segment: Segment; names: Names } | undefined;
    const namesIn = (segment: Segment): Names => {
      if (last?.segment !== segment) last = { segment, names: new Names(segment.dictionary(), outbox, announced) };
      return last.names;
    };
    for (const { contents, progress } of jobs) {
      sendStalls(contents, progress, { outbox, namesIn });
      if (this.#withRows && isPast(contents.end, progress.sent))
        await sendRows(contents, progress, { outbox, namesIn });
      await outbox.sendIfFull();
    }
  }

  #record(
    planned: Map<Job, Generation>,
    streams: Map<string, StreamContents>,
    base: Version<ShippingState>,
    { generations, sightings, layout: before }: ShippingState,
    layout: string | undefined,
  ): boolean {
    if (planned.size === 0 && (layout === before || streams.size === 0)) return true;
    for (const id of Object.keys(generations)) if (!streams.has(id)) delete generations[id];
    for (const [{ contents }, generation] of planned) generations[contents.stream.id] = generation;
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

  #remember(due: StreamContents[]): void {
    const base = this.cursor.read();
    const state = base.value ?? { generations: {}, sightings: {} };
    const unseen = due.filter(({ stream: { id }, end }) => {
      const seen = state.sightings[id]?.end ?? state.generations[id]?.reach;
      return !seen || isPast(end, seen);
    });
    for (const contents of unseen) state.sightings[contents.stream.id] = unshippedOf(contents);
    if (unseen.length > 0) this.cursor.write(base, state, true);
  }

  /** Also forgets the progress of streams that have left the store. */
  #forgetUnshipped(streams: Map<string, StreamContents>, session: Session): void {
    const base = this.cursor.read();
    const sightings = Object.entries(base.value?.sightings ?? {});
    const open = sightings.filter(([id, { end }]) =>
      isPast(end, session.progress.get(keyOfStream(id))?.summed ?? { row: -1, tally: -1 }),
    );
    if (base.value && open.length < sightings.length) {
      this.cursor.write(base, { ...base.value, sightings: Object.fromEntries(open) }, true);
    }
    if (session.progress.size <= streams.size * 2) return;
    const held = new Set([...streams.keys()].map(keyOfStream));
    for (const key of session.progress.keys()) if (!held.has(key)) session.progress.delete(key);
  }
}

async function sendGeneration(
  { contents, progress }: Job,
  generation: Generation,
  outbox: Outbox,
  { announced }: Session,
): Promise<void> {
  const { origin, reach, missing } = generation;
  const lostCalls = progress.lostCalls + callsLostBy(contents, generation, progress);
  const next = { ...progress, origin, missing, summed: reach, lostCalls };
  const windows = new Windows(contents, origin, furthest(origin, progress.summed));
  const names = new Names(windows.dictionary, outbox, announced);
  for (const sum of windows.sums()) {
    addWindow(sum, windows, next, names, outbox);
    await outbox.sendIfFull();
  }
  outbox.checkpoint(next);
}
