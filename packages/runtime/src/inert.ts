/** `capture` and `flush` for browsers and edge hosts, where nothing is recorded. */
import { decoratorFrom } from './decorator/forms.ts';
import type { Capture } from './decorator/types.ts';

export type { CaptureOptions } from './decorator/types.ts';

export const capture: Capture = /* @__PURE__ */ decoratorFrom((args) => (args.length === 1 ? args[0] : undefined));

export async function flush(): Promise<void> {}
