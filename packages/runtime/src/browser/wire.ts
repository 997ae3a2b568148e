/**
 * What a page sends, as JSON. Pages outlive releases of the server, so never edit: add. A batch names all that it
 * refers to, since the next may reach another server. Times are whole microseconds since the page's time origin.
 */

export type WireSite = [file: string, name: string, line: number, marked: number, untimed: number, failed: number];

/** `parent` and `site` count from 1 within the batch, and a parent comes before its children. 0 is no parent. */
export type WirePath = [parent: number, site: number, flags: number];

/** `path` counts from 1 within the batch. Ids count from 1 within the page. */
export type WireRow = [
  path: number,
  flags: number,
  id: number,
  parentId: number,
  startUs: number,
  durationUs: number,
  selfUs: number,
  busyUs: number,
  weight: number,
];

export interface Batch {
  v: 1;
  service: string;
  release: string;
  /** Random, and new at each load. It is never stored. */
  page: string;
  nowUs: number;
  dropped: number;
  sites: WireSite[];
  paths: WirePath[];
  rows: WireRow[];
}
