/** A writer of the store for captures made by hand, which bypass the ring. It has this process's labels and settings. */
import { isEnabled, storeDir } from '@kronicler/config/environment';
import { readRuntimeSettings } from '@kronicler/config/runtime-settings';
import { warn } from '@kronicler/config/warning';
import type { StoreWriter } from '@kronicler/store/rows';
import { createWriter } from '@kronicler/store/writing';
import { describeRun } from '../flusher/run-labels.ts';
import { findRealm } from '../loading/thread-wide.ts';

export type { StoreWriter };

export function defaultStoreDir(): string {
  return findRealm()?.inheritedStoreDir(process.env) ?? storeDir(process.env);
}

/** Undefined when Kronicler is disabled. */
export function createDirectWriter(dir: string): StoreWriter | undefined {
  if (!isEnabled(process.env)) return undefined;
  const { service, release, retention } = readRuntimeSettings(process.env, warn);
  // Loaded on use: Node warns of it in a start-up snapshot.
  const { threadId } = process.getBuiltinModule('node:worker_threads');
  const run = describeRun({ service, release, threadId, entryFile: process.argv[1], cwd: process.cwd() });
  return createWriter({ dir, run, retention });
}
