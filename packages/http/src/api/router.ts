/** Checks a request and sends it on. Routes are known by how the path ends, so the base path need not be. */
import { describeError, warn } from '@kronicler/config/warning';
import { Refusal } from '../refusal.ts';
import { type AccessRules, allowsHost, bearsToken, sessionCookie } from './access.ts';
import { acceptsGzip, errorReply, type Incoming, type Queries, type Reply, type Router } from './exchange.ts';
import { pageReply } from './page.ts';
import { ROUTE_NAMES } from './route-names.ts';

const SIGN_IN = 'api/sign-in';
const ALL_ROUTES = [...ROUTE_NAMES, SIGN_IN] as const;
const MAX_URL = 16_384;

const COMMON_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  vary: 'accept-encoding',
  'x-content-type-options': 'nosniff',
  'x-robots-tag': 'noindex',
};

/** Another site may link to the page. It may not set queries running. */
function isFromAnotherSite(incoming: Incoming): boolean {
  return /^(cross|same)-site$/.test(incoming.header('sec-fetch-site') ?? '');
}

export function createRouter(rules: AccessRules, queries: Queries): Router {
  let warned = false;

  async function route(incoming: Incoming): Promise<Reply> {
    const { method, url } = incoming;
    if (!allowsHost(rules, incoming.header('host'))) {
      const remedy = 'If the name is yours, add it to the "hosts" option, or to --allow-host for kr serve.';
      return errorReply(403, `The dashboard does not answer to this Host header. ${remedy}`);
    }
    if (method !== 'GET' && method !== 'HEAD') return errorReply(405, 'Only GET is allowed.', { allow: 'GET, HEAD' });
    if (url.length > MAX_URL) return errorReply(414, `The limit on an address is ${MAX_URL} characters.`);
    const [, path, search] = /^([^?]*)\??(.*)$/s.exec(url) as string[];
    const name = ALL_ROUTES.find((each) => path.endsWith(`/${each}`));
    const isPage = !name && (!/\/api\/[^/]+$/.test(path) || /text\/html/.test(incoming.header('accept') ?? ''));
    if (!isPage && isFromAnotherSite(incoming)) return errorReply(403, 'Other sites may not use this API.');

    const { token, authorize } = rules;
    const hasToken = bearsToken(rules, incoming);
    if (!hasToken && (await authorize?.(incoming.original)) !== true) {
      if (token === undefined) return errorReply(403, 'This request may not read the dashboard.');
      if (isPage) return pageReply(incoming, 401);
      const how = 'The token is missing or wrong. Send it in the header "Authorization: Bearer TOKEN".';
      return errorReply(401, how, { 'www-authenticate': 'Bearer' });
    }

    if (isPage) {
      if (!isFromAnotherSite(incoming)) queries.warm?.();
      return pageReply(incoming, 200);
    }
    if (!name) return errorReply(404, `There is no such route. The routes are ${ROUTE_NAMES.join(', ')}.`);
    if (name === SIGN_IN) {
      if (!hasToken || token === undefined) return { status: 204, headers: {} };
      const cookie = sessionCookie(token, incoming, new URLSearchParams(search).get('path'));
      return { status: 204, headers: { 'set-cookie': cookie } };
    }
    const job = { kind: 'ask', route: name, search, gzip: acceptsGzip(incoming), mayStream: method === 'GET' } as const;
    return queries.ask(job, incoming.signal);
  }

  function replyTo(error: unknown): Reply {
    if (error instanceof Refusal) {
      return errorReply(error.status, error.message, error.status === 429 ? { 'retry-after': '1' } : {});
    }
    if (!warned) warn(`a request to the dashboard failed (${describeError(error)}).`);
    warned = true;
    return errorReply(500, "The request could not be handled. The server's log says why.");
  }

  return async (incoming) => {
    const reply = await route(incoming).catch(replyTo);
    return { ...reply, headers: { ...COMMON_HEADERS, ...reply.headers } };
  };
}
