/** `capture` and `flush` for browsers and edge hosts, where nothing is recorded. */
import { captureFrom } from './manual/forms.ts';
import type { Capture } from './manual/types.ts';

export type { CaptureOptions } from './options.ts';

export const capture: Capture = /* @__PURE__ */ captureFrom(
  (args) => (args.length === 1 ? args[0] : undefined),
  (original) => original,
);

export async function flush(): Promise<void> {}
