/** Answers on this thread, from a source that does its work elsewhere, such as a database server. For `kr serve`. */
import type { Source } from '@kronicler/query';
import { Refusal } from '../refusal.ts';
import type { Queries } from './exchange.ts';
import { answer } from './worker/answerer.ts';
import type { Job, Outcome, WorkerSettings } from './worker-messages.ts';

const MAX_RUNNING = 32;

/** The source must bound its own queries' time. It is closed with the result. */
export function sourceQueries(source: Source, settings: WorkerSettings): Queries {
  let running = 0;
  async function run(job: Job): Promise<Outcome> {
    running++;
    const outcome = await answer(job, source, settings);
    running--;
    if (outcome.error !== undefined) throw new Refusal(outcome.status, outcome.error);
    return outcome;
  }
  return {
    async ask(job) {
      if (running >= MAX_RUNNING) throw new Refusal(429, `${MAX_RUNNING} queries are running. Try again in a moment.`);
      const { status, headers, bytes, stream } = await run(job);
      if (stream === undefined) return { status, headers, body: bytes };
      const next = async (): Promise<Uint8Array | undefined> => (await run({ kind: 'pull', stream })).bytes;
      return {
        status,
        headers,
        body: { next, cancel: () => void answer({ kind: 'cancel', stream }, source, settings) },
      };
    },
    close: async () => source.close(),
  };
}
