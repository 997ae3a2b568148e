/** The bodies that clients are reading. Each holds files open, so they are few, and one that is not read is dropped. */
import { Refusal } from '../../ingest/refusal.ts';

const MAX_STREAMS = 4;
const UNREAD_MS = 120_000;

const open = new Map<number, { pieces: AsyncGenerator<string>; timer: NodeJS.Timeout }>();
let count = 0;

export function openStream(pieces: AsyncGenerator<string>): number {
  if (open.size >= MAX_STREAMS) {
    throw new Refusal(429, `${MAX_STREAMS} streams are open already. Try again later, or ask for a page with limit.`);
  }
  const stream = ++count;
  open.set(stream, { pieces, timer: setTimeout(() => cancelStream(stream), UNREAD_MS).unref() });
  return stream;
}

/** `undefined` at the end. */
export async function pullStream(stream: number): Promise<string | undefined> {
  const entry = open.get(stream);
  if (!entry) throw new Refusal(408, 'The stream was not read in time.');
  entry.timer.refresh();
  let piece: string | undefined;
  try {
    piece = (await entry.pieces.next()).value;
    return piece;
  } finally {
    if (piece === undefined) await cancelStream(stream);
  }
}

export async function cancelStream(stream: number): Promise<void> {
  const entry = open.get(stream);
  open.delete(stream);
  clearTimeout(entry?.timer);
  await entry?.pieces.return(undefined).catch(() => {});
}
