/** Asking again: by hand, or in live mode. */
import { useEffect } from 'preact/hooks';
import { pending } from './api.ts';
import { Signal } from './signal.ts';

const LEAST_REST_MS = 2000;
/** The worker rests this many times as long as a refresh took, so that an open page cannot keep a core busy. */
const REST_RATIO = 4;

export const refreshes: Signal<number> = new Signal(0);

export function refresh(): void {
  refreshes.value++;
}

/** While `on` and the tab is visible, refreshes some time after the last answer has come. */
export function useRepeatedRefresh(on: boolean): void {
  useEffect(() => {
    if (!on) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let busyMs = 0;
    let busySinceMs: number | undefined;
    const schedule = (): void => {
      clearTimeout(timer);
      const nowMs = performance.now();
      busyMs += nowMs - (busySinceMs ?? nowMs);
      busySinceMs = pending.value > 0 ? nowMs : undefined;
      if (pending.value > 0 || document.hidden) return;
      const again = (): void => {
        busyMs = 0;
        refresh();
      };
      timer = setTimeout(again, Math.max(LEAST_REST_MS, busyMs * REST_RATIO));
    };
    schedule();
    const unfollow = pending.follow(schedule);
    document.addEventListener('visibilitychange', schedule);
    return () => {
      clearTimeout(timer);
      unfollow();
      document.removeEventListener('visibilitychange', schedule);
    };
  }, [on]);
}
