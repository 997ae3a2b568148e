/** Which pages may send batches. A batch is a simple request, which browsers send to any origin without asking. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Refusal } from '../refusal.ts';

const ALLOW_ORIGIN = 'access-control-allow-origin';

export function isOrigin(text: unknown): boolean {
  return typeof text === 'string' && URL.canParse(text) && new URL(text).origin === text;
}

/** Throws a `Refusal` for a page of another origin, unless it is listed. */
export function checkOrigin(request: IncomingMessage, response: ServerResponse, allowed: readonly string[]): void {
  const { origin, host = request.headers[':authority'], 'sec-fetch-site': site } = request.headers;
  if (origin === undefined || site === 'same-origin') return;
  // The application's own CORS rules may have named this origin.
  if (allowed.includes(origin) || response.getHeader(ALLOW_ORIGIN) === origin) {
    response.setHeader(ALLOW_ORIGIN, origin);
    // A browser sends its cookies with or without this. It only lets the page see whether the batch was taken.
    response.setHeader('access-control-allow-credentials', 'true');
    return;
  }
  // Browsers send Sec-Fetch-Site only to HTTPS and to localhost.
  if (site === undefined && isOrigin(origin) && new URL(origin).host === host) return;
  throw new Refusal(403, 'This page is of another origin. List it in the "origins" option to accept its calls.');
}
