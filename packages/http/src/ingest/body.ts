/** Reads the bodies of batches, holding a bounded number of bytes between them. */
import type { IncomingMessage } from 'node:http';
import { Refusal } from '../refusal.ts';

const BODY_TIMEOUT_MS = 30_000;
const MIN_HELD_BYTES = 32 * 2 ** 20;

type Bytes = Uint8Array<ArrayBuffer>;

/** In a buffer of their own, which can be handed to another thread. */
function join(chunks: Uint8Array[], length: number): Bytes {
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

export class BodyReader {
  private readonly maxBytes: number;
  /** Of bodies that are arriving, or waiting for the worker. */
  private heldBytes = 0;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  /** Gives the body to `use`, or throws a `Refusal`. `parsed` is the body, if a framework has read it already. */
  async withBody<T>(request: IncomingMessage, parsed: unknown, use: (bytes: Bytes) => Promise<T>): Promise<T> {
    const chunks: Uint8Array[] = [];
    let length = 0;
    const add = (chunk: string | Uint8Array): void => {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      this.checkSize(length + bytes.length);
      if (this.heldBytes + bytes.length > Math.max(MIN_HELD_BYTES, 2 * this.maxBytes)) {
        throw new Refusal(503, 'Too many batches are waiting. Try again later.');
      }
      chunks.push(bytes);
      length += bytes.length;
      this.heldBytes += bytes.length;
    };
    try {
      this.checkSize(Number(request.headers['content-length']));
      if (typeof parsed === 'string' || parsed instanceof Uint8Array) add(parsed);
      else if (!request.readableEnded) await readChunks(request, add);
      else if (typeof parsed === 'object' && parsed !== null) add(JSON.stringify(parsed));
      else throw new Refusal(500, 'Something has read the body already. Give it to the handler as a third argument.');
      return await use(join(chunks.splice(0), length));
    } finally {
      this.heldBytes -= length;
    }
  }

  private checkSize(bytes: number): void {
    if (bytes > this.maxBytes) throw new Refusal(413, `A batch may be ${this.maxBytes} bytes at most.`);
  }
}

function readChunks(request: IncomingMessage, add: (chunk: string | Uint8Array) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const stop = (error?: unknown): void => {
      clearTimeout(timer);
      request.off('data', onData).off('end', stop).off('close', onClose);
      if (error) reject(error);
      else resolve();
    };
    const onClose = (): void => stop(new Refusal(400, 'The connection closed before the batch was whole.'));
    const onData = (chunk: string | Uint8Array): void => {
      try {
        add(chunk);
      } catch (error) {
        stop(error);
      }
    };
    const timer = setTimeout(() => stop(new Refusal(408, 'The batch took too long to arrive.')), BODY_TIMEOUT_MS);
    timer.unref();
    request.on('data', onData).on('end', stop).on('close', onClose);
    if (request.destroyed) onClose();
    else request.resume();
  });
}
