import { buffer } from 'node:stream/consumers';
import { listen } from './loopback.ts';

/**
 * Stands between a shipper and a server until the test ends. `network.onInsert(table, deliver)` may take an insert
 * over by returning true: its connection is then cut, and the server gets it only if and when `deliver` is called.
 */
export async function faultyNetwork(server) {
  const address = await listen(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body || network.isDown) return request.socket.destroy();
    const deliver = () => fetch(server.origin + request.url, { method: 'POST', body });
    const table = /^INSERT INTO \S+\.kr_(\w+)/.exec(new URL(request.url, server.origin).searchParams.get('query'))?.[1];
    if (table && (await network.onInsert?.(table, deliver))) return request.socket.destroy();
    const answer = await deliver();
    response.writeHead(answer.status).end(Buffer.from(await answer.arrayBuffer()));
  });
  const network = { isDown: false, onInsert: undefined, url: (rest) => `http://${address}/${rest}` };
  return network;
}
