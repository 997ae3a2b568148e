/** `node dist/server.js PAGES_FOLDER`: serves the wiki on loopback until its standard input closes. */
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { captureRequests } from 'kronicler/http';
import { openWiki } from './wiki.ts';

const server = createServer(await openWiki(process.argv[2]));
captureRequests(server, { routes: ['/pages/:slug', '/search'] });
server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
process.stdin.on('end', () => server.close().closeAllConnections()).resume();
