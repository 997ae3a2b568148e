/** Ships again and again: at an interval while all is well, and with growing pauses while it is not. */
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { randomId } from '@kronicler/store/tail';
import type { Delivery, Destination } from './destination.ts';
import { FleetError } from './fleet-error.ts';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
const HEARTBEAT_MS = 5000;

export interface Following {
  intervalMs: number;
  /** Asks for a last pass. */
  stop: AbortSignal;
  /** After each pass, which may have delivered something before it failed. */
  report(pass: { delivery: Delivery; error?: Error; failures: number; pauseMs?: number }): void;
}

/**
 * Spares the processes of one folder from each sending the same thing. It is only advice: two that both take their turn
 * waste some work, and no more.
 */
class Turn {
  readonly #cursor: Destination['cursor'];
  readonly #path: string;
  readonly #id = randomId();
  #heartbeat: NodeJS.Timeout | undefined;

  constructor({ cursor }: Destination) {
    this.#cursor = cursor;
    this.#path = join(cursor.folder, 'turn');
  }

  take(): boolean {
    const holder = this.#holder();
    if (holder !== undefined && holder !== this.#id) return false;
    this.#beat();
    this.#heartbeat ??= setInterval(() => this.#holder() === this.#id && this.#beat(), HEARTBEAT_MS).unref();
    return true;
  }

  release(): void {
    clearInterval(this.#heartbeat);
    if (this.#holder() === this.#id) rmSync(this.#path, { force: true });
  }

  #holder(): string | undefined {
    try {
      const isAlive = Math.abs(Date.now() - statSync(this.#path).mtimeMs) < 3 * HEARTBEAT_MS;
      return isAlive ? readFileSync(this.#path, 'utf8') || this.#id : undefined;
    } catch {
      return undefined;
    }
  }

  #beat(): void {
    try {
      this.#cursor.create();
      writeFileSync(this.#path, this.#id);
    } catch {
      // There is no store yet, or it cannot be written, which the pass will report.
    }
  }
}

/** Resolves after the last pass, to whether that succeeded. It closes the destination. */
export async function follow(destination: Destination, { intervalMs, stop, report }: Following): Promise<boolean> {
  const turn = new Turn(destination);
  let failures = 0;
  if (stop.aborted) destination.hurry?.();
  stop.addEventListener('abort', () => destination.hurry?.());
  try {
    for (;;) {
      const isLast = stop.aborted;
      let pauseMs = intervalMs;
      if (isLast || turn.take()) {
        const error = await destination.ship().then(
          () => undefined,
          (thrown: Error) => thrown,
        );
        failures = error ? failures + 1 : 0;
        const { lasting = false, retryAfterMs = 0 } = error instanceof FleetError ? error : {};
        if (error) pauseMs = Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (failures - 1));
        if (lasting) pauseMs = Math.max(pauseMs, intervalMs);
        // Hosts that were started together, or that met one outage, must not come back together.
        pauseMs = Math.max(retryAfterMs, pauseMs * (error ? 0.5 + Math.random() : 0.9 + Math.random() / 5));
        report({ delivery: destination.takeDelivery(), error, failures, pauseMs: isLast ? undefined : pauseMs });
      }
      if (isLast) return failures === 0;
      await sleep(pauseMs, undefined, { signal: stop }).catch(() => {});
    }
  } finally {
    turn.release();
    await destination.close();
  }
}
