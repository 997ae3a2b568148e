import { activeRealm } from '../loading/engine-loader.ts';

/** Resolves once every call that has ended in this process can be read from the store. It never rejects. */
export async function flush(): Promise<void> {
  await activeRealm()?.flush();
}
