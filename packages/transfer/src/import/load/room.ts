/** What an import will cost the store. Over the cap, the rows that were written first expire, whatever their times. */

import { bytesOf, isRaw, overCap, type Retention, surveyFolder } from '@kronicler/store/writing';
import { formatBytes } from '@kronicler/text/figures';
import { TransferError } from '../../error.ts';

/** Returns a warning if rows will expire. Unless `isForced`, it refuses to push out most of those that are there. */
export function checkRoom(dir: string, bytes: number, retention: Retention, isForced: boolean): string | undefined {
  const { maxRawBytes } = retention;
  // A log that is open now expires once it is closed.
  const files = surveyFolder(dir, Date.now()).map((file) => ({ ...file, live: false }));
  const heldBytes = bytesOf(files.filter(isRaw));
  if (bytes === 0 || heldBytes + bytes <= maxRawBytes) return undefined;
  const dueBytes = bytesOf(overCap(files, retention));
  const lostBytes = bytesOf(overCap(files, { ...retention, maxRawBytes: maxRawBytes - bytes })) - dueBytes;
  const size = `The import takes ${formatBytes(bytes)}, and the store keeps ${formatBytes(maxRawBytes)} of rows`;
  const share = Math.ceil((100 * lostBytes) / (heldBytes - dueBytes));
  const pushesOut = `${share}% of the rows that it had before, however recent`;
  if (share > 50 && !isForced) {
    throw new TransferError(
      `the store is too small. ${size}, so ${pushesOut}, would expire. Use another --dir, raise KRONICLER_MAX_SIZE, or add --force. Nothing was imported.`,
    );
  }
  const losses = [lostBytes > 0 && pushesOut, bytes > maxRawBytes && 'the first of the imported rows'].filter(Boolean);
  if (losses.length === 0) return undefined;
  return `${size}. These will expire, unless KRONICLER_MAX_SIZE is raised: ${losses.join('; ')}. Totals will still count them.`;
}
