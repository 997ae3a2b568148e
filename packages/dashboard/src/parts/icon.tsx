import type { VNode } from 'preact';

/** Strokes on a grid of 16. */
const PATHS = {
  alert: 'M8 2.2 14.3 13.3H1.7zM8 6.6v3M8 11.4v.1',
  check: 'm3.5 8.5 3 3 6-7',
  clock: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 4.8V8l2.2 1.4',
  close: 'm4 4 8 8M12 4l-8 8',
  down: 'm4.5 6.5 3.5 3.5 3.5-3.5',
  download: 'M8 2.5v7.5M5 7.2l3 3 3-3M3 13.2h10',
  flame: 'M2 3h12v3.3H2zM2 6.3h8v3.4H2zM2 9.7h4.5V13H2z',
  hide: 'M1.8 8S4 3.8 8 3.8 14.2 8 14.2 8 12 12.2 8 12.2 1.8 8 1.8 8M3 13.5l10-11',
  info: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 7.5V11M8 5.2v.1',
  keys: 'M1.8 4h12.4v8H1.8zM4.5 6.7h.1M8 6.7h.1M11.4 6.7h.1M5.3 9.5h5.4',
  left: 'M9.5 4.5 6 8l3.5 3.5',
  lock: 'M3.5 7.2h9v6.3h-9zM5.5 7.2V5a2.5 2.5 0 0 1 5 0v2.2',
  moon: 'M13.3 9.6A5.7 5.7 0 1 1 6.4 2.7a4.9 4.9 0 0 0 6.9 6.9',
  refresh: 'M13.2 8.8a5.3 5.3 0 1 1-.9-3.9M12.8 2v3.3H9.5',
  right: 'M6.5 4.5 10 8l-3.5 3.5',
  rise: 'm2 11.5 4-4 2.5 2.5L14 4.5M10.3 4.5H14v3.7',
  search: 'M7.2 2.5a4.7 4.7 0 1 0 0 9.4 4.7 4.7 0 0 0 0-9.4M10.7 10.7l3 3',
  sliders: 'M2.5 5h6M11.5 5h2M2.5 11h2M7.5 11h6M10 3.2v3.6M6 9.2v3.6',
  sun: 'M8 5.3a2.7 2.7 0 1 0 0 5.4 2.7 2.7 0 0 0 0-5.4M8 1.5v1.3M8 13.2v1.3M1.5 8h1.3M13.2 8h1.3M3.4 3.4l.9.9M11.7 11.7l.9.9M3.4 12.6l.9-.9M11.7 4.3l.9-.9',
  zoomOut: 'M7.2 2.5a4.7 4.7 0 1 0 0 9.4 4.7 4.7 0 0 0 0-9.4M10.7 10.7l3 3M5.2 7.2h4',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Logo(): VNode {
  return (
    <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
      <rect width="24" height="24" rx="6" />
      <path d="M6 7.5h12M8.5 12h6M12 16.5h4.5" />
    </svg>
  );
}
