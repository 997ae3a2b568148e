/** Who may read: the token, the application's own rule, and the names that the server may be reached by. */
import type { Incoming } from './exchange.ts';

export interface AccessRules {
  token?: string;
  authorize?(request: unknown): boolean | Promise<boolean>;
  /** Beside `localhost` and IP addresses. `undefined` allows any name. */
  hosts?: readonly string[];
}

export const TOKEN_RULE = 'at least 16 ASCII characters with no spaces, such as the output of `openssl rand -hex 16`';

export function isToken(token: unknown): token is string {
  return typeof token === 'string' && /^[!-~]{16,1024}$/.test(token);
}

export function isHostPattern(host: unknown): boolean {
  return typeof host === 'string' && /^(\*\.)?[\w-]+(\.[\w-]+)*$/.test(host);
}

/** Another site can point a name of its own at this server, and then read it as its own origin. It cannot, with these. */
const UNFORGEABLE_HOST = /^(localhost|.+\.localhost|\d{1,3}(\.\d{1,3}){3}|\[[\da-f:.]+\])$/;

export function allowsHost({ hosts }: AccessRules, header = ''): boolean {
  if (!hosts) return true;
  const name = header.toLowerCase().replace(/\.?(:\d+)?$/, '');
  if (!/^[\w.:[\]-]+$/.test(name)) return false;
  const matches = (host: string): boolean => (host.startsWith('*.') ? name.endsWith(host.slice(1)) : name === host);
  return UNFORGEABLE_HOST.test(name) || hosts.some((host) => matches(host.toLowerCase()));
}

function derive(secret: string, purpose: string): string {
  return process.getBuiltinModule('node:crypto').createHmac('sha256', purpose).update(secret).digest('base64url');
}

function isSame(given: string, expected: string): boolean {
  const [a, b] = [given, expected].map((text) => Buffer.from(derive(text, 'comparison')));
  return process.getBuiltinModule('node:crypto').timingSafeEqual(a, b);
}

/** Servers on other ports of one host share cookies, so each token has a name of its own. */
const cookieName = (token: string): string => `kronicler-${derive(token, 'cookie name').slice(0, 6)}`;
const MAX_COOKIES_TRIED = 8;

export function bearsToken({ token }: AccessRules, incoming: Incoming): boolean {
  if (token === undefined) return false;
  const bearer = /^bearer +(\S+)$/i.exec(incoming.header('authorization') ?? '');
  if (bearer && isSame(bearer[1], token)) return true;
  const prefix = `${cookieName(token)}=`;
  return (incoming.header('cookie') ?? '')
    .split(/;\s*/)
    .filter((cookie) => cookie.startsWith(prefix))
    .slice(0, MAX_COOKIES_TRIED)
    .some((cookie) => isSame(cookie.slice(prefix.length), derive(token, 'cookie')));
}

/** A cookie that stands for the token until the browser closes. `path` is the page's, which a proxy may hide from us. */
export function sessionCookie(token: string, incoming: Incoming, path: string | null): string {
  const scope = path !== null && /^\/[!-:<-~]{0,1000}$/.test(path) ? path.replace(/(?<=.)\/$/, '') : '/';
  const secure = incoming.secure || incoming.header('x-forwarded-proto') === 'https';
  return `${cookieName(token)}=${derive(token, 'cookie')}; Path=${scope}; HttpOnly; SameSite=Lax${secure ? '; Secure' : ''}`;
}
