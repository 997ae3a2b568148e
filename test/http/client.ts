/** Requests to a server of ours, on loopback. */
import { request } from 'node:http';
import { NODE, start } from '../support/project.ts';

/** Resolves to `{ status, headers, text }`. `body` may be a function that writes to the request. */
export function send(port, method, path, { body = undefined, headers = {} } = {}) {
  return new Promise<{ status: number; headers: object; text: string }>((resolve, reject) => {
    const outgoing = request({ host: '127.0.0.1', port, method, path, headers, agent: false }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => {
        text += chunk;
      });
      response.on('end', () => resolve({ status: response.statusCode, headers: response.headers, text }));
    });
    outgoing.on('error', reject);
    if (typeof body === 'function') body(outgoing);
    else outgoing.end(body);
  });
}

/** Starts a program that prints `port N.` and ends when its standard input does. */
export async function startServer(cwd, args, env = {}) {
  const server = start(NODE, args, { cwd, env });
  await server.printed('port ');
  const port = Number(/port (\d+)/.exec(await server.printed('.\n'))[1]);
  return {
    ...server,
    port,
    stop() {
      server.child.stdin.end();
      return server.done;
    },
  };
}
