/** The page's state, all of which is in the address: `#/function?name=…&since=15m`. */
import type { FunctionId } from '@kronicler/query';
import { Signal, useSignal } from './signal.ts';

export interface Address {
  view: string;
  query: URLSearchParams;
}

/** `undefined` removes a key. */
export type Changes = Record<string, string | readonly string[] | undefined>;

/** These go along from one view to the next. */
const KEPT = 'since until bucket service release host run live warning critical hide min'.split(' ');

function read(): Address {
  const [, view, search] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) as string[];
  return { view: view || 'overview', query: new URLSearchParams(search) };
}

export const address: Signal<Address> = new Signal(read());
addEventListener('hashchange', () => {
  address.value = read();
});

export const useAddress = (): Address => useSignal(address);

export function withChanges(query: Iterable<[string, string]>, changes: Changes): URLSearchParams {
  const changed = new URLSearchParams([...query]);
  for (const [key, value] of Object.entries(changes)) {
    changed.delete(key);
    for (const each of [value ?? []].flat()) changed.append(key, each);
  }
  return changed;
}

function hashOf(view: string, query: URLSearchParams): string {
  const search = String(query).replaceAll('%2F', '/').replaceAll('%3A', ':');
  return `#/${view === 'overview' ? '' : view}${search && `?${search}`}`;
}

export function linkTo(view: string, changes: Changes = {}): string {
  const kept = [...address.value.query].filter(([key]) => KEPT.includes(key));
  return hashOf(view, withChanges(kept, changes));
}

export const functionLink = ({ file, name }: FunctionId, view = 'function'): string => linkTo(view, { name, file });

export function callLink(call: FunctionId & { startNs: string; run: { id: string } }): string {
  return linkTo('call', { name: call.name, file: call.file, start: call.startNs, in: call.run.id });
}

export function goTo(hash: string, how: 'push' | 'replace' = 'push'): void {
  if (hash === location.hash) return;
  history[how === 'push' ? 'pushState' : 'replaceState'](null, '', hash);
  address.value = read();
}

/** Changes this view. `replace` is for what Back should not step through, such as typing. */
export function change(changes: Changes, how: 'push' | 'replace' = 'push'): void {
  goTo(hashOf(address.value.view, withChanges(address.value.query, changes)), how);
}

/** A function as the API's `function` parameter, which is also its key on the page. */
export const keyOf = ({ file, name }: FunctionId): string => JSON.stringify([file, name]);

export function functionIn({ query }: Address): FunctionId {
  return { file: query.get('file') ?? '', name: query.get('name') ?? '' };
}
