/** The details of rows: their limits, and their page, which is deflated JSON because stacks and arguments repeat. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { RowDetails } from '../rows.ts';
import { type Cursor, Damage, putBytes, type Sink } from './bytes.ts';

const MAX_ARGS = 32;
const MAX_MARKS = 256;
const MAX_TEXT = 4096;
const MAX_NAME = 256;
const MAX_STACK = 16_384;
/** A block is closed once `detailBytes` of its rows adds up to this. */
export const MAX_BLOCK_DETAIL_BYTES: number = 2 * 2 ** 20;
/** JSON can spell one character in six bytes, and the last row may go over the limit. */
const MAX_INFLATED_BYTES = 8 * MAX_BLOCK_DETAIL_BYTES;

const text = (value: unknown, limit: number): string => (typeof value === 'string' ? value.slice(0, limit) : '');
const signed = (value: unknown): number =>
  typeof value === 'number' && Math.abs(value) < 2 ** 52 ? Math.round(value) || 0 : 0;
const whole = (value: unknown): number => Math.max(0, signed(value));

/** A copy that has the right shape and keeps to the limits, or nothing if there is nothing in it. */
export function cleanDetails({ cpu, heap, gc, args, error, marks }: RowDetails): RowDetails | undefined {
  const clean: RowDetails = {};
  if (cpu)
    clean.cpu = {
      userNs: whole(cpu.userNs),
      systemNs: whole(cpu.systemNs),
      ...(cpu.threadOnly === true && { threadOnly: true }),
    };
  if (heap) clean.heap = { changeBytes: signed(heap.changeBytes), peakBytes: whole(heap.peakBytes) };
  if (gc) clean.gc = { pauses: whole(gc.pauses), pauseNs: whole(gc.pauseNs) };
  if (Array.isArray(args)) clean.args = args.slice(0, MAX_ARGS).map((arg) => text(arg, MAX_TEXT));
  if (error) {
    const { type, message, stack } = error;
    clean.error = { type: text(type, MAX_NAME), message: text(message, MAX_TEXT), stack: text(stack, MAX_STACK) };
  }
  if (Array.isArray(marks)) {
    clean.marks = marks
      .slice(0, MAX_MARKS)
      .map((mark) => ({ name: text(mark?.name, MAX_NAME), atNs: whole(mark?.atNs) }));
  }
  return cpu || heap || gc || clean.args || error || clean.marks ? clean : undefined;
}

/** Roughly, as JSON. */
export function detailBytes({ args = [], error, marks = [] }: RowDetails): number {
  let bytes = 64 + (error ? error.type.length + error.message.length + error.stack.length : 0);
  for (const arg of args) bytes += arg.length + 3;
  for (const mark of marks) bytes += mark.name.length + 32;
  return bytes;
}

export function putDetails(sink: Sink, details: Map<number, RowDetails>): void {
  putBytes(sink, deflateRawSync(JSON.stringify([...details]), { level: 1 }));
}

export function takeDetails({ bytes, at, end }: Cursor, rows: number): Map<number, RowDetails> {
  const details = new Map<number, RowDetails>();
  try {
    const json = inflateRawSync(bytes.subarray(at, end), { maxOutputLength: MAX_INFLATED_BYTES }).toString();
    for (const [row, given] of JSON.parse(json)) {
      const clean = cleanDetails(given);
      if (clean && Number.isInteger(row) && row >= 0 && row < rows) details.set(row, clean);
    }
  } catch {
    throw new Damage('the details of a block cannot be read');
  }
  return details;
}
