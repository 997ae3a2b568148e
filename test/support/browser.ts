import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { describe } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
/** Keeps Chromium from calling any host on its own. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const MISSING = 'Chromium is not on PATH. Install it, or set CHROMIUM to its path.';

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((dir) => NAMES.map((name) => join(dir, name)))
    .find((path) => existsSync(path));

/** A headless Chromium, as Playwright's `Browser`. The caller closes it. */
export function launchBrowser(args = []) {
  if (!executablePath) throw new Error(MISSING);
  return chromium.launch({ executablePath, args: [...QUIET, ...args] });
}

/** `describe` for a suite that needs Chromium. Without it the suite is skipped, loudly, but fails when `CI` is set. */
export function describeWithBrowser(name, suite) {
  if (executablePath || process.env.CI) return describe(name, suite);
  console.error(`SKIPPED "${name}": ${MISSING}`);
  return describe.skip(name, suite);
}
