/** Serves the dashboard from the dev server, at /__kronicler. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Settings } from '@kronicler/config';
import type { Plugin, ViteDevServer } from 'vite';
import { ownRequire } from '../core/own-package.ts';

const PATH = '__kronicler';

type Dashboard = ((request: IncomingMessage, response: ServerResponse) => Promise<void>) & { close(): Promise<void> };

/** With `--host`, or through a tunnel, others can reach the dev server. They need KRONICLER_TOKEN. */
function isFromThisMachine({ socket, headers }: IncomingMessage): boolean {
  const isForwarded = ['forwarded', 'x-forwarded-for', 'x-real-ip'].some((name) => name in headers);
  return !isForwarded && /^(::1$|(::ffff:)?127\.)/.test(socket.remoteAddress ?? '');
}

function allowedHosts({ config }: ViteDevServer): string[] {
  const { allowedHosts: listed, host } = config.server;
  return [...(Array.isArray(listed) ? listed : []), ...(typeof host === 'string' ? [host] : [])]
    .flatMap((name) => (name.startsWith('.') ? [name.slice(1), `*${name}`] : [name]))
    .filter((name) => /^(\*\.)?[\w-]+(\.[\w-]+)*$/.test(name));
}

function serveDashboard(server: ViteDevServer): void {
  const roots = [`/${PATH}`, server.config.base + PATH];
  let dashboard: Dashboard | undefined;
  server.middlewares.use((request, response, next) => {
    const path = `${request.url?.split('?')[0]}/`;
    if (!roots.some((root) => path.startsWith(`${root}/`))) return next();
    dashboard ??= ownRequire('kronicler/http').dashboardHandler({
      authorize: isFromThisMachine,
      hosts: allowedHosts(server),
    }) as Dashboard;
    void dashboard(request, response);
  });
  server.httpServer?.once('close', () => dashboard?.close());

  const { printUrls } = server;
  server.printUrls = () => {
    printUrls();
    const [local] = server.resolvedUrls?.local ?? [];
    if (local) server.config.logger.info(`  ➜  Timings: ${new URL(`/${PATH}`, local)}`);
  };
}

/** Adds to `hooks`, since a plugin has only one `configureServer`. */
export function withDashboard(hooks: Partial<Plugin>, settings: () => Settings): Partial<Plugin> {
  return {
    ...hooks,
    configureServer(server) {
      if (settings().enabled) serveDashboard(server);
      return typeof hooks.configureServer === 'function' ? hooks.configureServer.call(this, server) : undefined;
    },
  };
}
