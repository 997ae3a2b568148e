import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  accessSync,
  chmodSync,
  constants,
  createWriteStream,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { TransferError } from '../error.ts';
import { cleaningUp } from '../interrupts.ts';

export type Chunks = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** These stand for a stream that is open already, even when the shell has pointed it at a file. */
const OPEN_STREAM = /^\/(?:dev\/(?:std(?:out|err)$|fd\/)|proc\/self\/fd\/)/;

/** Writes no faster than the reader reads. */
export async function streamOut(chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) {
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
  }
}

/** Whether writing to the path would replace something. */
export function holdsContent(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() === true && stats.size > 0 && !OPEN_STREAM.test(resolve(path));
}

/** Where each file that has been written aside is to go. */
type Staged = Map<string, string>;

async function stage(path: string, chunks: Chunks, staged: Staged): Promise<void> {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new TransferError(`${path} is a folder. Name the file to write.`);
  // A device or a named pipe must not be replaced.
  if (existing && (!existing.isFile() || OPEN_STREAM.test(resolve(path)))) {
    return pipeline(chunks, createWriteStream(path, { flags: existing.isFile() ? 'a' : 'w' }));
  }
  // Renaming would replace a file that its owner has made read-only.
  if (existing) accessSync(path, constants.W_OK);
  const target = existing ? realpathSync(path) : path;
  const aside = join(dirname(target), `.kr-${randomBytes(6).toString('hex')}.partial`);
  staged.set(aside, target);
  await pipeline(chunks, createWriteStream(aside, { flags: 'wx', mode: existing?.mode, flush: true }));
  if (existing) chmodSync(aside, existing.mode);
}

/** All are written aside and then renamed, so that a failure leaves neither half a file nor a damaged older one. */
export function streamToFiles(files: [path: string, chunks: Chunks][]): Promise<void> {
  const staged: Staged = new Map();
  const discard = (): void => {
    for (const aside of staged.keys()) rmSync(aside, { force: true });
  };
  return cleaningUp(discard, async () => {
    for (const [path, chunks] of files) {
      await stage(path, chunks, staged).catch((error: NodeJS.ErrnoException) => {
        const isOurs =
          error.path === path || staged.has(error.path ?? '') || /^(write|fsync)$/.test(error.syscall ?? '');
        if (!isOurs || error.code === 'EPIPE') throw error;
        throw new TransferError(`${path} cannot be written: ${error.message.replace(/, \w+( '.*)?$/s, '')}.`);
      });
    }
    for (const [aside, target] of staged) renameSync(aside, target);
  });
}
