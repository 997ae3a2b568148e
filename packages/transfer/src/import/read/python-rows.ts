/** The two shapes of row that the Python Kronicler's `/logs` route returns. */
import { BadInput, quote, type RawRow } from '../bad-input.ts';

const TITLES = ['name', 'startNs', 'durationNs'];

/** `undefined` for a row of neither shape. The row's own id is only its place in that store, and is left behind. */
export function pythonRow(row: object, place: string): RawRow | undefined {
  if (Array.isArray(row)) {
    if (row.length !== 4)
      throw new BadInput(place, `expected [id, name, startNs, durationNs], but found ${quote(row)}.`);
    return { place, titles: TITLES, cells: row.slice(1) };
  }
  const fields = Object.entries(row).find(([key]) => key.toLowerCase() === 'fields')?.[1];
  if (fields === undefined) return undefined;
  if (!Array.isArray(fields) || fields.length !== 4) {
    throw new BadInput(place, `"fields" must hold a name, a start, an end and a duration, but is ${quote(fields)}.`);
  }
  const [name, startNs, , durationNs] = fields.map((field) => field?.value ?? field?.Value);
  return { place, titles: TITLES, cells: [name, startNs, durationNs] };
}
