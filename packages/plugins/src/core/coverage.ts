/**
 * A coverage tool would count the branches of probes as the user's own, and no source map hides them. So while one is
 * measuring, code is left as it is, unless KRONICLER_ENABLED insists.
 */
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { loadSettings, type Settings } from '@kronicler/config';
import { readSwitch } from '@kronicler/config/environment';

export interface CoverageHints {
  /** Istanbul's Babel plugin passes over the nodes that ours adds, which have no place in the source. */
  isBabel?: boolean;
  /** A tool that the host knows to be measuring. */
  measuredBy?: string;
}

/** Each entry of the package has a copy of this module. */
const TOLD = Symbol.for('kronicler.coverage-notice');

function nycInstruments(config: string): boolean {
  try {
    return JSON.parse(config).instrument !== false;
  } catch {
    return true;
  }
}

/** The name of the tool whose report probes would change. */
export function coverageTool({ isBabel, measuredBy }: CoverageHints = {}): string | undefined {
  const { env, execArgv, argv } = process;
  if (readSwitch(env, 'KRONICLER_ENABLED')) return undefined;
  if (measuredBy) return measuredBy;
  if (env.NODE_V8_COVERAGE || [...execArgv, env.NODE_OPTIONS].join(' ').includes('--experimental-test-coverage')) {
    return 'V8';
  }
  if (env.NYC_CONFIG && (!isBabel || nycInstruments(env.NYC_CONFIG))) return 'nyc';
  // Jest tells a transformer nothing of its v8 provider, but loads this package only for that.
  const loaded = env.JEST_WORKER_ID ? Object.keys(createRequire(import.meta.url).cache) : [];
  if (loaded.some((file) => /[\\/]collect-v8-coverage[\\/]/.test(file))) return 'Jest';
  const isJest = /[\\/]jest(\.js)?$/.test(argv[1] ?? '');
  return !isBabel && isJest && argv.some((word) => /^--(coverage|collect-?coverage)(=true)?$/i.test(word))
    ? 'Jest'
    : undefined;
}

/** Whether to leave code as it is. It says so, once. */
export function yieldsToCoverage(hints?: CoverageHints): boolean {
  const tool = coverageTool(hints);
  if (tool && !(TOLD in globalThis)) {
    Object.defineProperty(globalThis, TOLD, {});
    try {
      writeSync(
        2,
        `kronicler: adding no probes, since ${tool} is measuring coverage. KRONICLER_ENABLED=true adds them all the same.\n`,
      );
    } catch {
      // A closed stderr must not stop the program.
    }
  }
  return tool !== undefined;
}

/** `loadSettings`, for a host that is about to rewrite. */
export function loadHostSettings(
  options?: unknown,
  context: Parameters<typeof loadSettings>[1] & CoverageHints = {},
): Settings {
  const settings = loadSettings(options, context);
  return settings.enabled && yieldsToCoverage(context) ? { ...settings, enabled: false } : settings;
}
