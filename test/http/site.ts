/** A production build, served from loopback with an ingest endpoint at /calls. */
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { ingestHandler } from 'kronicler/http';

export async function serveSite(files, ingestOptions) {
  const ingest = ingestHandler(ingestOptions);
  const site = {
    url: '',
    /** The paths that were posted to. */
    posts: [],
    /** Set it to stand between the page and the endpoint. */
    intercept: undefined,
    /** Set it to see each response before the endpoint does. */
    prepare: undefined,
    async close() {
      server.close().closeAllConnections();
      await ingest.close();
    },
  };
  const server = createServer((request, response) => {
    if (request.method !== 'GET') site.posts.push(request.url);
    site.prepare?.(response);
    if (request.url === '/calls') return void (site.intercept ?? ingest)(request, response);
    const file = join(files, request.url === '/' ? 'index.html' : request.url);
    response.setHeader('content-type', request.url.endsWith('.js') ? 'text/javascript; charset=utf-8' : 'text/html');
    response.end(existsSync(file) ? readFileSync(file) : '<!doctype html><title>empty</title>');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  site.url = `http://127.0.0.1:${(server.address() as { port: number }).port}`;
  return site;
}
