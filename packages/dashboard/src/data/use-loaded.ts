import { useEffect, useState } from 'preact/hooks';
import { type ApiError, load } from './api.ts';

export interface Loaded<T> {
  /** The latest answer. It stays while the next is on its way. */
  data?: T;
  error?: ApiError;
  /** `data` answers an earlier question. */
  stale: boolean;
}

interface Result<T> {
  topic?: string;
  data?: T[];
  error?: ApiError;
}

/**
 * Loads each URL, and again when they or `version` change. `topic` says what is being asked: while it stays the same,
 * as in live mode, the old answer is not stale, and outlasts a failure.
 */
export function useLoadedAll<T>(urls: string[] | undefined, topic: string, version: unknown): Loaded<T[]> {
  const [result, setResult] = useState<Result<T>>({});
  useEffect(() => {
    if (!urls) return;
    const stop = new AbortController();
    const settle = (next: (old: Result<T>) => Result<T>): void => {
      if (!stop.signal.aborted) setResult(next);
    };
    Promise.all(urls.map((url) => load<T>(url, stop.signal))).then(
      (data) => settle(() => ({ topic, data })),
      (error) => settle((old) => ({ topic, error, data: old.topic === topic ? old.data : undefined })),
    );
    return () => stop.abort();
  }, [urls?.join(' '), topic, version]);
  const isCurrent = result.topic === topic;
  return { data: result.data, error: isCurrent ? result.error : undefined, stale: !isCurrent };
}

export function useLoaded<T>(url: string | undefined, topic: string, version: unknown): Loaded<T> {
  const loaded = useLoadedAll<T>(url === undefined ? undefined : [url], topic, version);
  return { ...loaded, data: loaded.data?.[0] };
}
