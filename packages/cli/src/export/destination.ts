import { once } from 'node:events';
import { createWriteStream, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Failure } from '../command.ts';

export type Chunks = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** Writes no faster than the reader reads. */
export async function streamOut(chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) {
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
  }
}

/** Written aside and renamed, so that an export which fails leaves neither half a file nor a damaged older one. */
export async function streamToFile(chunks: Chunks, path: string): Promise<void> {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new Failure(`${path} is a folder. Name the file to write.`);
  // A device or a named pipe must not be replaced.
  if (existing && !existing.isFile()) return pipeline(chunks, createWriteStream(path));

  const target = existing ? realpathSync(path) : path;
  const staging = `${target}.${process.pid}.partial`;
  const discard = (): void => rmSync(staging, { force: true });
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await pipeline(chunks, createWriteStream(staging, { mode: existing?.mode }));
    renameSync(staging, target);
  } catch (error) {
    discard();
    if ((error as NodeJS.ErrnoException).path !== staging) throw error;
    throw new Failure(`${path} cannot be written: ${(error as Error).message.replace(/, \w+ '.*/s, '')}.`);
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
