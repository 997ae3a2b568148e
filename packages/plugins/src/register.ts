/** `node --import kronicler/register`: rewrites files as Node loads them. It runs once in each thread. */
import { existsSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import threads from 'node:worker_threads';
import { CONFIG_FILE, ConfigError, findRoot, type Settings } from '@kronicler/config';
import { isEnabled } from '@kronicler/config/environment';
import { RUNTIME_GLOBAL, RUNTIME_MODULE } from '@kronicler/transform';
import { parserFault } from '@kronicler/transform/analyse/lazy-parser';
import { loadHostSettings } from './core/coverage.ts';
import { distFile, ownRequire } from './core/own-package.ts';
import { hookCommonJs } from './register/commonjs.ts';
import { followFamily, joinFamily } from './register/family.ts';
import type { HooksData } from './register/hooks-thread.ts';
import { hookRequiredModules } from './register/required-modules.ts';
import { createSources } from './register/sources.ts';
import { lendMapsToTraces, sharedSourceMapSwitch } from './register/stack-traces.ts';
import { hasSoundSyncHooks, hookInThread } from './register/sync-hooks.ts';
import { warn } from './register/warn.ts';

function install(): void {
  const member = joinFamily();
  const settings = readSettings();
  // A global reaches the runtime from any module format, even where the project has not installed the package.
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, { value: ownRequire(RUNTIME_MODULE).v1 });

  const sources = createSources(settings, member, () => process.sourceMapsEnabled);
  hookCommonJs(sources);
  if (settings.enabled) lendMapsToTraces(sources);
  if (hasSoundSyncHooks()) {
    hookInThread(sources);
  } else {
    hookRequiredModules(sources);
    if (process.permission?.has('worker') === false) {
      const remedy = 'ES modules are not captured, since this Node loads them in a thread. Add --allow-worker.';
      if (settings.enabled) sources.warnFamily(parserFault() ?? remedy);
      // A glob may take files that cannot be seen from here.
      followFamily(member, { ...settings, enabled: false });
      return;
    }
    const data: HooksData = { settings, member, sourceMaps: sharedSourceMapSwitch() };
    Module.register(pathToFileURL(distFile('register-hooks.mjs')), { data });
  }
  followFamily(member, settings);
}

function readSettings(): Settings {
  const origin = 'kronicler/register';
  const settings = loadHostSettings(undefined, { origin, cwd: process.env.KRONICLER_ORIGIN });
  // As when npm, at the top of a monorepo, starts a package that has the only config file.
  const isBare = settings.include.length === 0 && !existsSync(join(settings.root, CONFIG_FILE));
  const hasOwn = isBare && !process.env.KRONICLER_ROOT && existsSync(join(findRoot(process.cwd()), CONFIG_FILE));
  return hasOwn ? loadHostSettings(undefined, { origin }) : settings;
}

/** A wrong config file stops the program, as it would a build. No other failure does. */
function installOrExplain(): void {
  try {
    install();
  } catch (thrown) {
    const error = thrown as NodeJS.ErrnoException & { resource?: string };
    const { code, resource } = (error.cause ?? error) as typeof error;
    if (error instanceof ConfigError && code !== 'ERR_ACCESS_DENIED') {
      if (!threads.isMainThread) throw error;
      warn(error.message);
      process.exit(1);
    }
    const reason =
      code === 'ERR_ACCESS_DENIED' && resource
        ? `${resource} may not be read. Add it to --allow-fs-read.`
        : `the loader hooks cannot be installed: ${error.message.split('\n', 1)[0]}`;
    if (isEnabled(process.env)) warn(`nothing is captured, since ${reason}`);
  }
}

// `--require` also runs in the thread that Node starts for loader hooks, which has no parent port.
const isHooksThread = !threads.isMainThread && threads.parentPort === null;
if (!isHooksThread && !(RUNTIME_GLOBAL in globalThis)) installOrExplain();
