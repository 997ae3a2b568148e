import { StoreError } from '@kronicler/query';

/** Its message is for the user, and holds no credentials. It has no `cause`, which might. */
export class FleetError extends StoreError {
  /** Trying again cannot help until a person changes something. */
  readonly lasting: boolean;
  /** The server asked not to be tried again for this long. */
  readonly retryAfterMs: number;

  constructor(message: string, lasting = false, retryAfterMs = 0) {
    super(message);
    this.lasting = lasting;
    this.retryAfterMs = retryAfterMs;
  }
}

/** What went wrong, in one line, with the secrets taken out: a server or a proxy may echo a request. */
export function reasonOf(error: unknown, secrets: readonly string[]): string {
  const { message, code, errors } = (error ?? {}) as { message?: string; code?: string; errors?: Error[] };
  let text = String(message || errors?.[0]?.message || code || error);
  const spellings = secrets.flatMap((secret) => (secret ? [secret, encodeURIComponent(secret)] : []));
  for (const spelling of spellings.sort((a, b) => b.length - a.length)) text = text.replaceAll(spelling, '***');
  return text
    .replace(/, e\.what\(\) = .*|Stack trace.*/s, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .slice(0, 400)
    .replace(/[ .]+$/, '');
}
