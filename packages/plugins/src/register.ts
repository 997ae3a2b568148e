/** `node --import kronicler/register`: rewrites files as Node loads them. It runs once in each thread. */
import { writeSync } from 'node:fs';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import threads from 'node:worker_threads';
import { ConfigError, type Settings } from '@kronicler/config';
import { RUNTIME_GLOBAL, RUNTIME_MODULE } from '@kronicler/transform';
import { loadHostSettings } from './coverage.ts';
import { distFile, ownRequire } from './own-package.ts';
import { hookCommonJs } from './register/commonjs.ts';
import type { HooksData } from './register/hooks-thread.ts';
import { hookRequiredModules } from './register/required-modules.ts';
import { createSources } from './register/sources.ts';
import { hasSoundSyncHooks, hookInThread } from './register/sync-hooks.ts';

function install(): void {
  const settings = readSettings();
  // A global reaches the runtime from any module format, even where the project has not installed the package.
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, { value: ownRequire(RUNTIME_MODULE).v1 });

  const sources = createSources(settings, () => process.sourceMapsEnabled);
  hookCommonJs(sources);
  if (hasSoundSyncHooks()) {
    hookInThread(sources);
  } else {
    hookRequiredModules(sources);
    const data: HooksData = { settings, sourceMaps: process.sourceMapsEnabled };
    Module.register(pathToFileURL(distFile('register-hooks.mjs')), { data });
  }
}

function readSettings(): Settings {
  try {
    return loadHostSettings(undefined, { origin: 'kronicler/register' });
  } catch (error) {
    if (!(error instanceof ConfigError) || !threads.isMainThread) throw error;
    writeSync(2, `kronicler: ${error.message}\n`);
    process.exit(1);
  }
}

// `--require` also runs in the thread that Node starts for loader hooks, which has no parent port.
const isHooksThread = !threads.isMainThread && threads.parentPort === null;
if (!isHooksThread && !(RUNTIME_GLOBAL in globalThis)) install();
