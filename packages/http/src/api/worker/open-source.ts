import { openStore, type Source } from '@kronicler/query';
import type { WorkerSettings } from '../worker-messages.ts';

/** The one place where the API gets its `Source`. It is kept open for as long as the worker runs. */
export async function openSource({ dir }: WorkerSettings): Promise<Source> {
  return openStore(dir);
}
