/** Answers a request of node:http or node:http2, and so of Express, Fastify and Koa. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BodyStream, Router } from './exchange.ts';

async function pump(body: BodyStream, response: ServerResponse, gone: AbortSignal): Promise<void> {
  let resume = (): void => {};
  // One listener for the whole body: compression middleware moves it to a stream of its own, where `off` cannot reach.
  response.on('drain', () => resume());
  gone.addEventListener('abort', () => resume());
  try {
    for (let chunk = await body.next(); chunk && !gone.aborted; chunk = await body.next()) {
      if (!response.write(chunk))
        await new Promise<void>((resolve) => {
          resume = resolve;
        });
    }
  } finally {
    body.cancel();
  }
}

/** Never rejects. */
export async function answerNode(route: Router, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const gone = new AbortController();
  response.once('close', () => gone.abort());
  // The client may have left while earlier middleware was at work.
  if (response.destroyed) gone.abort();
  const { status, headers, body } = await route({
    method: request.method ?? 'GET',
    url: request.url ?? '/',
    header: (name) =>
      (request.headers[name] ?? (name === 'host' ? request.headers[':authority'] : undefined))?.toString(),
    secure: 'encrypted' in Object(request.socket),
    original: request,
    signal: gone.signal,
  });
  try {
    // CORS rules that were written for the application must not open its timings to other sites.
    for (const name of response.getHeaderNames()) if (name.startsWith('access-control-')) response.removeHeader(name);
    response.statusCode = status;
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    if (body instanceof Uint8Array) {
      response.setHeader('content-length', body.length);
      response.end(body);
      return;
    }
    if (body) await pump(body, response, gone.signal);
    response.end();
  } catch {
    // A body that stops short must not look whole.
    if (body && 'cancel' in body) body.cancel();
    response.destroy();
  }
}
