import { buffer } from 'node:stream/consumers';
import { listen } from './loopback.ts';

/**
 * Stands between a shipper and a server until the test ends. `network.onInsert(table, deliver, url)` may take an insert
 * over by returning true: its connection is then cut, and the server gets it only if and when `deliver` is called.
 * `network.refuse(query)` may answer any other query with an error, by returning its text.
 */
export async function faultyNetwork(server) {
  const address = await listen(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body || network.isDown) return request.socket.destroy();
    const deliver = () => fetch(server.origin + request.url, { method: 'POST', body });
    const table = /^INSERT INTO \S+\.kr_(\w+)/.exec(new URL(request.url, server.origin).searchParams.get('query'))?.[1];
    const refusal = !table && network.refuse?.(body.toString());
    if (refusal) return response.writeHead(500).end(refusal);
    if (table && (await network.onInsert?.(table, deliver, request.url))) return request.socket.destroy();
    const answer = await deliver();
    response.writeHead(answer.status).end(Buffer.from(await answer.arrayBuffer()));
  });
  const network = { isDown: false, onInsert: undefined, refuse: undefined, url: (rest) => `http://${address}/${rest}` };
  return network;
}
