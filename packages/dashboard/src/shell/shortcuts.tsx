/** The keys that work on every view, and the dialog that lists them. */
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { address, goTo, linkTo } from '../data/address.ts';
import { refresh } from '../data/refresh.ts';
import { type Scope, zoomOut } from '../data/scope.ts';
import { toggleTheme } from '../data/theme.ts';
import { IconButton } from '../parts/controls.tsx';
import { toggleLive } from './filters.tsx';
import { TABS } from './views.ts';

const LISTED: [keys: string[], meaning: string][] = [
  [['1', '…', String(TABS.length)], 'Go to a view'],
  [['/'], 'Search'],
  [['j', 'k'], 'Next and previous row'],
  [['Enter'], 'Open the row, or zoom in on a chart'],
  [['←', '→'], 'Move along a chart or the flame graph'],
  [['z'], 'Zoom out'],
  [['l'], 'Live mode'],
  [['r'], 'Refresh'],
  [['t'], 'Light or dark'],
  [['?'], 'This list'],
];

function focusRow(step: number, from: Element | null): void {
  const rows = [...document.querySelectorAll<HTMLElement>('[data-row]')];
  const at = rows.indexOf(from as HTMLElement);
  const below = rows.find((row) => from && from.compareDocumentPosition(row) & Node.DOCUMENT_POSITION_FOLLOWING);
  (at === -1 ? (below ?? rows[0]) : rows[at + step])?.focus();
}

export function Shortcuts({ scope }: { scope?: Scope }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const actions: Record<string, (target: HTMLElement) => void> = {
      ...Object.fromEntries(TABS.map(({ name }, at) => [at + 1, () => goTo(linkTo(name))])),
      '/': () => document.querySelector<HTMLInputElement>('input[type=search]')?.select(),
      j: (target) => focusRow(1, target),
      k: (target) => focusRow(-1, target),
      z: () => scope && zoomOut(scope),
      l: () => toggleLive(address.value.query),
      r: refresh,
      t: toggleTheme,
      '?': () => dialog.current?.showModal(),
    };
    const onKey = (event: KeyboardEvent): void => {
      const target = event.target as HTMLElement;
      if (event.ctrlKey || event.metaKey || event.altKey || dialog.current?.open) return;
      const leavesSearch = target.matches('input[type=search]') && (event.key === 'ArrowDown' || event.key === 'Enter');
      const action = leavesSearch ? actions.j : target.matches('input, select') ? undefined : actions[event.key];
      if (!action) return;
      event.preventDefault();
      action(target);
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [scope]);
  return (
    <>
      <IconButton icon="keys" label="Keyboard shortcuts" onClick={() => dialog.current?.showModal()} />
      <dialog ref={dialog} aria-label="Keyboard shortcuts">
        <header>
          <h2>Keyboard shortcuts</h2>
          <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
        </header>
        {LISTED.map(([keys, meaning]) => (
          <p key={meaning}>
            {meaning} <span>{keys.map((key) => (key === '…' ? '–' : <kbd key={key}>{key}</kbd>))}</span>
          </p>
        ))}
      </dialog>
    </>
  );
}
