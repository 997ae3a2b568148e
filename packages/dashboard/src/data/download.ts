import { csvCell } from '@kronicler/text/csv-cell';

export type Sheet = readonly Record<string, string | number | boolean | null | undefined>[];

/** Saves records as CSV, with durations in nanoseconds as in `kr export`. */
export function downloadCsv(name: string, sheet: Sheet): void {
  const keys = [...new Set(sheet.flatMap((record) => Object.keys(record)))];
  const cell = (value: Sheet[number][string]): string | number =>
    typeof value === 'string' ? csvCell(value) : typeof value === 'boolean' ? Number(value) : (value ?? '');
  const lines = [keys, ...sheet.map((record) => keys.map((key) => record[key]))].map((row) => row.map(cell).join(','));
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([`${lines.join('\n')}\n`], { type: 'text/csv' }));
  link.download = `kronicler-${name.toLowerCase().replace(/[^a-z\d]+/g, '-')}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}
