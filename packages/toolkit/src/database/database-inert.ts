import type { Row, Stats } from '@kronicler/query';

/** Where there are no files: it keeps nothing, and answers as an empty store does. */
export class Database {
  capture(): void {}
  fetch(): undefined {}
  *fetchAll(): IterableIterator<Row> {}
  logs(): never[] {
    return [];
  }
  average(): undefined {}
  functionNames(): string[] {
    return [];
  }
  containsName(): boolean {
    return false;
  }
  stats(): Stats {
    return { functions: [], matched: 0, dropped: 0, notices: { damaged: [], rounded: false, coarseClock: false } };
  }
  close(): void {}
}
