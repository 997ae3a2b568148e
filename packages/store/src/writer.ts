/** A writer that keeps nothing, until the file format exists. */
import type { Run, StoreWriter } from './writing.ts';

export interface WriterOptions {
  dir: string;
  run: Run;
  retention?: { maxRawBytes?: number; rollupDays?: number };
  maintain?: boolean;
}

export function createWriter(_options: WriterOptions): StoreWriter {
  const words = (): Uint32Array => new Uint32Array(65_536);
  const doubles = (): Float64Array => new Float64Array(65_536);
  const times = { startNs: doubles(), durationNs: doubles(), selfNs: doubles(), busyNs: doubles() };
  const flags = new Uint8Array(65_536);
  const rows = { count: 0, path: words(), flags, id: words(), parentId: words(), weight: words(), ...times };
  let sites = 0;
  let paths = 0;
  return {
    rows,
    addSite: () => ++sites,
    addPath: () => ++paths,
    addUntimed() {},
    addDropped() {},
    addStall() {},
    flush() {
      rows.count = 0;
    },
    close() {},
  };
}
