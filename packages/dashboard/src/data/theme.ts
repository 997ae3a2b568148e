/** Light or dark: the system's, until the user chooses. */
import { Signal } from './signal.ts';

type Theme = 'light' | 'dark';

const KEY = 'kronicler-theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): Theme => (system.matches ? 'dark' : 'light');

/** Browsers that block storage throw on the first touch of it. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

export const theme: Signal<Theme> = new Signal<Theme>('light');

function apply(chosen: string | null | undefined = withStorage((storage) => storage.getItem(KEY))): void {
  const next = chosen === 'light' || chosen === 'dark' ? chosen : systemTheme();
  document.documentElement.dataset.theme = next;
  theme.value = next;
}
apply();
system.addEventListener('change', () => apply());

/** Going back to the system's theme forgets the choice. */
export function toggleTheme(): void {
  const next = theme.value === 'dark' ? 'light' : 'dark';
  withStorage((storage) => (next === systemTheme() ? storage.removeItem(KEY) : storage.setItem(KEY, next)));
  apply(next);
}

/** What a colour of the style sheet comes to now, for drawing on a canvas. */
export function colourOf(name: string): string {
  const probe = document.body.appendChild(document.createElement('i'));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
