/** Answers a web `Request`, as Hono gives. */
import type { BodyStream, Router } from './exchange.ts';

function readable(body: BodyStream): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const chunk = await body.next();
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
    cancel: () => body.cancel(),
  });
}

export async function answerFetch(route: Router, request: Request): Promise<Response> {
  const url = new URL(request.url);
  const { status, headers, body } = await route({
    method: request.method,
    url: url.pathname + url.search,
    header: (name) => request.headers.get(name) ?? (name === 'host' ? url.host : undefined),
    secure: url.protocol === 'https:',
    original: request,
    signal: request.signal,
  });
  return new Response(body && 'cancel' in body ? readable(body) : body, { status, headers });
}
