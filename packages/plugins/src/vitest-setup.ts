/** Vitest kills its workers, which leaves the runtime no exit to drain at. So each test file flushes as it ends. */
import { afterAll } from 'vitest';
import { ownRequire } from './core/own-package.ts';

// Required, and now, so that neither a browser-like environment nor fake timers can reach it.
const { flush } = ownRequire('kronicler') as { flush(): Promise<void> };

afterAll(() => flush());
