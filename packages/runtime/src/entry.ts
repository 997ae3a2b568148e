/** `kronicler/runtime`: what emitted code imports. Loading it starts nothing; the first captured call does. */
import type { ContractV1 } from './contract.ts';
import { loadEngine } from './engine-loader.ts';

/** For emitted code alone. docs/emitted-code.md describes it. */
export function v1(): ContractV1 {
  return loadEngine();
}
