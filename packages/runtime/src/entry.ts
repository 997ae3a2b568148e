/** `kronicler/runtime`: what emitted code imports. Loading it starts no thread; the first captured call does. */
import type { ContractV1 } from './contract.ts';
import { activeRealm, atStart, loadEngine } from './loading/engine-loader.ts';

// A program may start its children before its first captured call.
atStart(() => activeRealm()?.passOnStartFolder());

/** For emitted code alone. docs/emitted-code.md describes it. */
export function v1(): ContractV1 {
  return loadEngine();
}
