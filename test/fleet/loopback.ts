/** Addresses on loopback, as `host:port`, that belong to the running test until it ends. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

export async function listen(handler, server = createServer()) {
  await once(server.on('request', handler).listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `127.0.0.1:${server.address().port}`;
}

/** The near end of an open connection: nothing listens on its port, and no other test can be given it. */
export async function refusing() {
  const [host, port] = (await listen(() => {}, createServer({ requestTimeout: 0, headersTimeout: 0 }))).split(':');
  const socket = connect({ host, port: Number(port), localAddress: host }).on('error', () => {});
  await once(socket, 'connect');
  return `${host}:${socket.localPort}`;
}
