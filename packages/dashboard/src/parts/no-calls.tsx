/** What stands in for a view that has nothing to show. */
import { plain } from '@kronicler/text/plain-text';
import type { VNode } from 'preact';
import { change, useAddress } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { SCOPE_KEYS, useScope } from '../data/scope.ts';
import { formatMoment } from '../data/times.ts';
import { Message } from './card.tsx';
import { Notices } from './notices.tsx';

export function ClearFilters(): VNode | null {
  const { query } = useAddress();
  if (!SCOPE_KEYS.some((key) => query.has(key))) return null;
  const clear = (): void => change(Object.fromEntries(SCOPE_KEYS.map((key) => [key, undefined])));
  return (
    <button type="button" class="button" onClick={clear}>
      Clear the range and filters
    </button>
  );
}

export function NothingMatches({ store, title = 'No calls here' }: { store: Answer<'store'>; title?: string }): VNode {
  return (
    <Message icon="clock" title={title}>
      <p>
        {store.lastNs
          ? `Nothing matches in this range. The latest call of any function began on ${formatMoment(store.lastNs)}.`
          : 'No run matches these filters.'}
      </p>
      <ClearFilters />
    </Message>
  );
}

export function NoCalls({ answer, title }: { answer: Pick<Answer<'stats'>, 'notices'>; title?: string }): VNode {
  return (
    <>
      <Notices of={[answer]} />
      <NothingMatches store={useScope().store} title={title} />
    </>
  );
}

export function EmptyStore({ store }: { store: Answer<'store'> }): VNode {
  return (
    <Message icon="clock" title="Waiting for the first call">
      <p>
        There is nothing in <code>{plain(store.location)}</code> yet. This page fills in by itself once there is.
      </p>
      <ol class="steps">
        <li>
          Run a program with its functions captured:
          <pre class="code">npx kr run --include 'src/**' src/app.js</pre>
        </li>
        <li>
          Or add the plugin to your build:
          <pre class="code">
            {"import kronicler from 'kronicler/vite';\n\nplugins: [kronicler({ include: ['src/**'] })]"}
          </pre>
        </li>
      </ol>
      <p>
        Ran it already? <code>npx kr doctor</code> finds out why there is no data.
      </p>
    </Message>
  );
}
