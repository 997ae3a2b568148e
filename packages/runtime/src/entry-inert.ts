/** `kronicler/runtime` for browsers and edge hosts, which have no worker threads or files. It records nothing. */
import type { ContractV1 } from './contract.ts';

export function v1(): ContractV1 {
  return { site: () => () => 0, exit: () => {} };
}
