/** The tables that hosts ship to, as a source. It only reads. */
import type {
  Answer,
  ErrorGroups,
  Filter,
  Grouping,
  Groups,
  Paths,
  RowRange,
  RowStream,
  Runs,
  SlowestOptions,
  SlowRows,
  Source,
  Stalls,
} from '@kronicler/query';
import type { Address } from '../clickhouse/address.ts';
import { Connection } from '../clickhouse/connection.ts';
import { findTables, type Tables } from '../clickhouse/schema.ts';
import { FleetError } from '../fleet-error.ts';
import { cover } from './cover.ts';
import { Directory } from './directory.ts';
import { sumGroups } from './groups.ts';
import { type LeftOut, listErrorGroups, listRuns, listStalls } from './lists.ts';
import { noticesFor } from './notices.ts';
import { sumPaths } from './paths.ts';
import { streamRows } from './rows.ts';
import { type Selection, select } from './selection.ts';
import { findSlowRows } from './slow-rows.ts';

const TIMEOUT_MS = 300_000;
const OLDEST_KEPT_MS = 60_000;

export class FleetSource implements Source {
  readonly location: string;
  readonly #connection: Connection;
  readonly #directory: Directory;
  #tables: Tables | undefined;
  #oldest = { minute: 0, askedMs: 0 };

  constructor(address: Address) {
    this.location = address.location;
    this.#connection = new Connection(address, TIMEOUT_MS);
    this.#directory = new Directory(this.#connection);
  }

  groups(filter: Filter, grouping: Grouping): Promise<Groups> {
    const { slices, exactPermille } = grouping;
    return this.#ask(filter, async (selection) => {
      const found = await cover(selection, typeof slices === 'object' ? slices : undefined, Boolean(exactPermille));
      const asked = exactPermille ? { byFunction: true, histograms: true, exactPermille } : grouping;
      return { ...(await sumGroups(selection, asked, found)), rounded: found.rounded };
    });
  }

  paths(filter: Filter): Promise<Paths> {
    return this.#ask({ ...filter, names: undefined, files: undefined, functions: undefined }, async (selection) => {
      const found = await cover(selection, undefined);
      return { ...(await sumPaths(selection, found)), rounded: found.rounded };
    });
  }

  slowRows(filter: Filter, options: Required<SlowestOptions>): Promise<SlowRows> {
    return this.#ask(filter, async (selection) => ({ calls: await findSlowRows(selection, options) }));
  }

  stalls(filter: Filter): Promise<Stalls> {
    return this.#ask(filter, listStalls);
  }

  runs(filter: Filter): Promise<Runs> {
    return this.#ask(filter, async (selection) => ({ runs: await listRuns(selection) }));
  }

  errorGroups(filter: Filter): Promise<ErrorGroups> {
    return this.#ask(filter, listErrorGroups);
  }

  rows(filter: Filter, range: RowRange = {}): Promise<RowStream> {
    return this.#ask(filter, (selection) => streamRows(selection, range));
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  async #ask<T extends object>(
    filter: Filter,
    answer: (selection: Selection) => Promise<T & { rounded?: boolean; leftOut?: LeftOut }>,
  ): Promise<Omit<T, 'rounded' | 'leftOut'> & Answer> {
    this.#tables ??= await findTables(this.#connection);
    if (!this.#tables) {
      throw new FleetError(
        `Nothing has been shipped to ${this.location}. Run \`kr ship --to URL\` on a host, or name another database.`,
      );
    }
    const selection = await select(this.#connection, this.#directory, filter, this.#tables.cluster !== undefined);
    const [{ rounded = false, leftOut, ...rest }, notices] = await Promise.all([
      answer(selection),
      noticesFor(selection, () => this.#oldestMinute()),
    ]);
    return { ...rest, notices: { ...notices, ...leftOut, rounded } };
  }

  async #oldestMinute(): Promise<number> {
    if (Math.abs(Date.now() - this.#oldest.askedMs) < OLDEST_KEPT_MS) return this.#oldest.minute;
    const [found] = await this.#connection.select<{ minute: number }>(
      `SELECT minute FROM ${this.#connection.table('calls')} ORDER BY minute LIMIT 1`,
    );
    if (found) this.#oldest = { minute: found.minute, askedMs: Date.now() };
    return found?.minute ?? Infinity;
  }
}
