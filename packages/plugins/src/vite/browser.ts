/** Gives client code the runtime that records in the page, and gives the dev server the endpoint that it sends to. */
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import type { Settings } from '@kronicler/config';
import { readFlag, readSwitch } from '@kronicler/config/environment';
import type { Environment, Plugin, ResolvedConfig } from 'vite';
import { distFile, ownRequire } from '../core/own-package.ts';
import type { BrowserOptions } from './browser-options.ts';

const RUNTIME_ID = '\0kronicler-browser-runtime';
const DEV_PATH = '__kronicler-ingest';

type Ingest = ((request: IncomingMessage, response: ServerResponse) => Promise<void>) & { close(): Promise<void> };

function labelsOf(root: string): string[] {
  let manifest: { name?: unknown; version?: unknown } = {};
  try {
    manifest = Object(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8').trimStart()));
  } catch {
    // A project with no name is stored with none.
  }
  return [
    readFlag(process.env, 'KRONICLER_SERVICE') ?? String(manifest.name ?? ''),
    readFlag(process.env, 'KRONICLER_RELEASE') ?? String(manifest.version ?? ''),
  ];
}

/** Vitest's DOM environments are clients that run in Node, where the usual runtime records. */
const isTestRun = (config: Pick<ResolvedConfig, 'plugins'>): boolean =>
  config.plugins.some(({ name }) => name.startsWith('vitest'));

/** Where `kronicler/runtime` leads, if this environment's calls are recorded in the page. */
export function runtimeOfPage(
  { config }: Environment,
  options: BrowserOptions | undefined,
  { enabled }: Settings,
): string | undefined {
  const hasEndpoint = options !== undefined && (config.command === 'serve' || options.endpoint !== undefined);
  return config.consumer === 'client' && hasEndpoint && enabled && !isTestRun(config) ? RUNTIME_ID : undefined;
}

export function browserHooks(
  options: BrowserOptions | undefined,
  settings: () => Settings,
): Pick<Plugin, 'load' | 'configureServer' | 'closeBundle'> {
  if (!options) return {};
  // When Vite restarts, the new server is set up before the old one closes.
  const endpoints = new WeakMap<object, Ingest>();
  return {
    load: {
      filter: { id: /kronicler-browser-runtime$/ },
      handler(id) {
        if (id !== RUNTIME_ID) return undefined;
        const { command, base } = this.environment.config;
        // The page may come from another server than its scripts do.
        const endpoint =
          command === 'serve'
            ? `import.meta.url.split("/", 3).join("/") + ${JSON.stringify(base + DEV_PATH)}`
            : JSON.stringify(options.endpoint);
        const isUrl = command !== 'serve' && /^(https?:)?\/\//i.test(options.endpoint ?? '');
        const others = [...labelsOf(settings().root), readSwitch(process.env, 'KRONICLER_SAMPLING') ?? true, isUrl];
        const target = `const KRONICLER_TARGET = [${endpoint}, ${others.map((value) => JSON.stringify(value))}];`;
        const runtime = readFileSync(distFile('runtime-browser.mjs'), 'utf8');
        return { code: `${target}\n${runtime}`, moduleSideEffects: false };
      },
    },
    configureServer(server) {
      if (!settings().enabled || isTestRun(server.config)) return;
      const { client } = server.environments;
      server.middlewares.use((request, response, next) => {
        if (!request.url?.endsWith(`/${DEV_PATH}`)) return next();
        const ingest: Ingest = endpoints.get(client) ?? ownRequire('kronicler/http').ingestHandler();
        endpoints.set(client, ingest);
        void ingest(request, response);
      });
    },
    closeBundle() {
      return this.environment && endpoints.get(this.environment)?.close();
    },
  };
}
