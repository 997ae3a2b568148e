/** All the pages of one service and release, as one run in the store. */
import type { Batch, WireSite } from '@kronicler/runtime/browser/wire';
import { PATH_TRUNCATED, type StoreWriter } from '@kronicler/store/rows';
import type { Pages } from './pages.ts';

const MAX_PATHS = 2 ** 15;
const MAX_PATH_DEPTH = 128;
const NS_PER_US = 1000;

export const keyOf = ([file, name, line, marked]: WireSite): string => JSON.stringify([file, name, line, marked]);

export class BrowserRun {
  lastBatchMs = 0;
  /** The length of all its names together. */
  nameLength = 0;
  private readonly writer: StoreWriter;
  private readonly pages: Pages;
  private readonly sites = new Map<string, number>();
  private readonly paths = new Map<string, number>();
  /** By path. */
  private readonly depths = [0];

  constructor(writer: StoreWriter, pages: Pages) {
    this.pages = pages;
    this.writer = writer;
  }

  get nameCount(): number {
    return this.sites.size;
  }

  knows(name: string): boolean {
    return this.sites.has(name);
  }

  /** Throws if the disk refuses. */
  store(batch: Batch, receivedMs: number): void {
    const { writer, pages } = this;
    const { rows } = writer;
    this.lastBatchMs = receivedMs;
    const sites = [0, ...batch.sites.map((site) => this.addSite(site))];
    const paths = [0];
    for (const [parent, site, flags] of batch.paths) paths.push(this.addPath(paths[parent], sites[site], flags));
    for (const [path, flags, id, parentId, startUs, durationUs, selfUs, busyUs, weight] of batch.rows) {
      const row = rows.count++;
      rows.path[row] = paths[path];
      rows.flags[row] = flags;
      rows.parentId[row] = pages.callId(batch.page, parentId);
      rows.id[row] = pages.callId(batch.page, id);
      rows.startNs[row] = (startUs - batch.nowUs) * NS_PER_US;
      rows.durationNs[row] = durationUs * NS_PER_US;
      rows.selfNs[row] = selfUs * NS_PER_US;
      rows.busyNs[row] = busyUs * NS_PER_US;
      rows.weight[row] = weight;
    }
    writer.addDropped(batch.dropped);
    const originMs = pages.originMs(batch.page, batch.nowUs, receivedMs);
    writer.flush(BigInt(originMs) * 1_000_000n + BigInt(batch.nowUs) * 1000n, 0);
  }

  close(): void {
    this.writer.close();
  }

  private addSite(site: WireSite): number {
    const [file, name, line, marked, untimed, failed] = site;
    const key = keyOf(site);
    if (!this.knows(key)) this.nameLength += key.length;
    const id = this.sites.get(key) ?? this.writer.addSite({ file, name, line, marked: marked === 1 });
    this.sites.set(key, id);
    this.writer.addUntimed(id, untimed, failed);
    return id;
  }

  private addPath(parent: number, site: number, flags: number): number {
    const key = `${parent} ${site} ${flags}`;
    let id = this.paths.get(key);
    if (id !== undefined) return id;
    if (parent !== 0 && (this.paths.size >= MAX_PATHS || this.depths[parent] >= MAX_PATH_DEPTH)) {
      return this.addPath(0, site, flags | PATH_TRUNCATED);
    }
    id = this.writer.addPath(parent, site, flags);
    this.paths.set(key, id);
    this.depths[id] = this.depths[parent] + 1;
    return id;
  }
}
