/** The bodies that clients are reading. Each holds files open, so they are few, and one that is not read is dropped. */
import { Refusal } from '../../refusal.ts';

const MAX_STREAMS = 4;
const UNREAD_MS = 120_000;

const open = new Map<number, { pieces: AsyncGenerator<string>; timer: NodeJS.Timeout; first?: string }>();
let count = 0;

/** Takes the first piece at once, so that a stream which cannot start is refused with a status. */
export async function openStream(pieces: AsyncGenerator<string>): Promise<number> {
  if (open.size >= MAX_STREAMS) {
    throw new Refusal(429, `${MAX_STREAMS} streams are open already. Try again later, or ask for a page with limit.`);
  }
  const stream = ++count;
  const entry = { pieces, timer: setTimeout(() => cancelStream(stream), UNREAD_MS).unref() };
  open.set(stream, entry);
  Object.assign(entry, { first: await pullStream(stream) });
  return stream;
}

/** `undefined` at the end. */
export async function pullStream(stream: number): Promise<string | undefined> {
  const entry = open.get(stream);
  if (!entry) throw new Refusal(408, 'The stream was not read in time.');
  entry.timer.refresh();
  let piece: string | undefined;
  try {
    piece = entry.first ?? (await entry.pieces.next()).value;
    entry.first = undefined;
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
