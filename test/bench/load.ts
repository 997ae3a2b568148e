/** Bounded load on a server of ours, on loopback. It writes and counts raw bytes, so that the server is what limits it. */
import { once } from 'node:events';
import { connect } from 'node:net';

const CONNECTIONS = 32;
const STATUS_LINE = 'HTTP/1.1 ';

export function httpRequest(method, path, json) {
  const body = json === undefined ? '' : JSON.stringify(json);
  const type = body && `Content-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}\r\n`;
  return Buffer.from(`${method} ${path} HTTP/1.1\r\nHost: localhost\r\n${type}\r\n${body}`);
}

/** Opens connections that stay open. `burst(count)` sends that many requests and gives the seconds taken. */
export async function openLoad(port, request) {
  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ port, host: '127.0.0.1', noDelay: true }));
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  let onResponse = (_socket) => {};
  let onFailure = (_error) => {};
  for (const socket of sockets) {
    socket.on('error', (error) => onFailure(error));
    socket.on('data', (bytes) => {
      const start = bytes.toString('latin1', 0, STATUS_LINE.length + 3);
      if (start === `${STATUS_LINE}200`) onResponse(socket);
      else if (start.startsWith(STATUS_LINE)) onFailure(new Error(`The server answered ${start}`));
    });
  }

  return {
    burst: (count) =>
      new Promise((resolve, reject) => {
        const start = performance.now();
        let sent = sockets.length;
        let answered = 0;
        onFailure = reject;
        onResponse = (socket) => {
          if (++answered === count) resolve((performance.now() - start) / 1000);
          else if (sent++ < count) socket.write(request);
        };
        for (const socket of sockets) socket.write(request);
      }),
    close() {
      for (const socket of sockets) socket.destroy();
    },
  };
}
