/** Requests to the API, which lies below whatever path the page was served at. */
import type { Answers, Json } from '@kronicler/http/api/answers';
import { type Changes, withChanges } from './address.ts';
import { Signal } from './signal.ts';

export type Answer<Route extends keyof Answers> = Json<Answers[Route]>;

export class ApiError extends Error {
  /** 0 when there was no answer. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const pending: Signal<number> = new Signal(0);
export const needsToken: Signal<boolean> = new Signal(false);

const BASE = `${location.origin}${location.pathname.replace(/\/?$/, '/')}api/`;

export function urlOf(route: keyof Answers | 'sign-in', parameters: Changes): string {
  return `${BASE}${route}?${withChanges([], parameters)}`;
}

async function request<T>(url: string, init: RequestInit): Promise<T> {
  const response = await fetch(url, init).catch(() => {
    throw new ApiError(0, 'The server does not answer. Check that it is still running.');
  });
  const body = response.status === 204 ? {} : await response.json().catch(() => undefined);
  if (response.ok && body) return body;
  if (response.status === 401 && body?.error) needsToken.value = true;
  const unknown = `The server answered with status ${response.status}, and not as the API does. It must pass every path below ${location.pathname} to the dashboard.`;
  throw new ApiError(response.status, typeof body?.error === 'string' ? body.error : unknown);
}

/** Rejects with an `ApiError`. */
export async function load<T>(url: string, signal?: AbortSignal): Promise<T> {
  pending.value++;
  try {
    return await request<T>(url, { signal });
  } finally {
    pending.value--;
  }
}

/** Trades the token for a cookie, so that the page never keeps it. */
export async function signIn(token: string): Promise<void> {
  if (!/^[!-~]+$/.test(token)) throw new ApiError(401, 'A token has ASCII characters only, and no spaces.');
  await request(urlOf('sign-in', { path: location.pathname }), { headers: { authorization: `Bearer ${token}` } });
  needsToken.value = false;
}
