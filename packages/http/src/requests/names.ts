/** The names of requests. Nothing that a client sends is ever part of one. */

import { warn } from '@kronicler/config/warning';
import { loadEngine } from '@kronicler/runtime/loading/engine-loader';
import type { RequestEngine } from '@kronicler/runtime/requests';

export const UNMATCHED = '(unmatched)';
const OVERFLOW = '(other routes)';
const MAX_NAMES = 10_000;
const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']);

/** Names a request for the route that it reached. */
export type Naming = (method: string | undefined, pattern: string, handler: unknown) => string;

export const byRoute: Naming = (method = '', pattern) => `${METHODS.has(method) ? method : 'OTHER'} ${pattern}`;

export const byHandler: Naming = (method, pattern, handler) => {
  const name = typeof handler === 'function' ? String(handler.name).replace(/^(?:bound )+/, '') : '';
  // A function written as `{ handler() {} }` is named for the key, as all its neighbours are.
  return name === '' || name === 'handler' ? byRoute(method, pattern, handler) : name;
};

/** Joins a mount prefix and a pattern as a reader would write them. */
export function joinPatterns(prefix: string, pattern: string): string {
  if (prefix === '') return pattern || '/';
  return pattern === '/' || pattern === '' ? prefix : prefix + pattern;
}

/** A pattern as the application wrote it: a string, a regular expression, or a list of those. */
export function patternText(pattern: unknown): string {
  if (pattern instanceof RegExp) return `(${pattern.source.replaceAll('\\/', '/')})`;
  if (!Array.isArray(pattern)) return String(pattern);
  return pattern.length === 1 ? patternText(pattern[0]) : `(${pattern.map(patternText).join('|')})`;
}

const sites = new Map<string, number>();

/** The engine's site for a name, or 0 where nothing is recorded. */
export function siteNamed(name: string): number {
  let site = sites.get(name);
  if (site !== undefined) return site;
  if (sites.size >= MAX_NAMES && name !== OVERFLOW) {
    if (!sites.has(OVERFLOW)) warn(`requests have ${MAX_NAMES} names, the limit. New ones are named ${OVERFLOW}.`);
    return siteNamed(OVERFLOW);
  }
  site = (loadEngine() as Partial<RequestEngine>).requestSite?.(name) ?? 0;
  sites.set(name, site);
  return site;
}

/** The path of a request's target, which a proxy's client sends as a whole URL. */
export function pathOf(target: string): string {
  return /^(?:\w+:\/\/[^/]*)?([^?#]*)/.exec(target)?.[1] || '/';
}
