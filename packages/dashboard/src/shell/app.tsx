/** What is round every view: the tabs, the title and the filters. */
import { countOf } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect } from 'preact/hooks';
import { functionIn, keyOf, linkTo, useAddress } from '../data/address.ts';
import { needsToken } from '../data/api.ts';
import { useRepeatedRefresh } from '../data/refresh.ts';
import { ScopeContext, useStore } from '../data/scope.ts';
import { useSignal } from '../data/signal.ts';
import { theme, toggleTheme } from '../data/theme.ts';
import { formatSpan } from '../data/times.ts';
import { Await, Failed, Message } from '../parts/card.tsx';
import { IconButton } from '../parts/controls.tsx';
import { Logo } from '../parts/icon.tsx';
import { labelOf } from '../parts/labels.tsx';
import { ClearFilters, EmptyStore, NothingMatches } from '../parts/no-calls.tsx';
import { Notice, Notices } from '../parts/notices.tsx';
import { Filters } from './filters.tsx';
import { Shortcuts } from './shortcuts.tsx';
import { SignIn } from './sign-in.tsx';
import { TABS, VIEWS, type View } from './views.ts';

/** A fault in one view leaves the tabs working. */
function Guarded({ view: { Content } }: { view: View }): VNode {
  const [error] = useErrorBoundary((fault) => console.error(fault));
  return error ? (
    <Message icon="alert" title="This view could not be drawn">
      <p>{String(error)}</p>
    </Message>
  ) : (
    <Content />
  );
}

function Body({ view, subject, loaded }: { view: View; subject: string; loaded: ReturnType<typeof useStore> }): VNode {
  const { data: store, error, scope } = loaded;
  if (error && !store)
    return (
      <Failed error={error}>
        <ClearFilters />
      </Failed>
    );
  return (
    <>
      {error && (
        <Notice tone="critical" title="These figures are not being updated.">
          {error.message}
        </Notice>
      )}
      {store?.range?.widened && view.buckets && (
        <Notice tone="plain" title="The buckets were widened.">
          The size you chose would make too many for this range.
        </Notice>
      )}
      {store?.strayCalls && view.buckets && (
        <Notice tone="plain" title="Some times are implausible.">
          The totals count {countOf(store.strayCalls, 'call')} that the charts leave out.
        </Notice>
      )}
      <Await loaded={{ ...loaded, error: undefined }}>
        {(known) =>
          scope ? (
            <ScopeContext.Provider value={scope}>
              <Guarded key={subject} view={view} />
            </ScopeContext.Provider>
          ) : (
            <>
              <Notices of={[known]} />
              {known.runs === 0 ? <EmptyStore store={known} /> : <NothingMatches store={known} />}
            </>
          )
        }
      </Await>
    </>
  );
}

function Dashboard(): VNode {
  const address = useAddress();
  const view = VIEWS.find(({ name }) => name === address.view) ?? VIEWS[0];
  const loaded = useStore(view.ignores ?? []);
  const { data: store, scope } = loaded;
  const isEmpty = store?.runs === 0;
  const isFiltered = !view.ignores?.includes('since');
  useRepeatedRefresh(isEmpty || (isFiltered && address.query.has('live')));

  const title = view.title ?? labelOf(functionIn(address).name);
  const subject = view.title ?? view.name + keyOf(functionIn(address));
  const tab = TABS.find(({ name }) => name === (view.under ?? view.name)) as View;
  const tabs = TABS.filter((each) => !each.fleetOnly || each === tab || (store?.hosts.length ?? 0) > 1);
  useEffect(() => {
    document.title = `${title} · Kronicler`;
  }, [title]);
  useLayoutEffect(() => void scrollTo(0, 0), [subject]);
  return (
    <>
      <header class="top">
        <div>
          <a class="brand" href={linkTo('overview')}>
            <Logo /> <span>Kronicler</span>
          </a>
          <nav aria-label="Views">
            {tabs.map((each) => (
              <a key={each.name} href={linkTo(each.name)} aria-current={each === tab ? 'page' : undefined}>
                {each.title}
              </a>
            ))}
          </nav>
          <Shortcuts scope={scope} />
          <IconButton
            icon={useSignal(theme) === 'dark' ? 'sun' : 'moon'}
            label="Switch between light and dark"
            onClick={toggleTheme}
          />
        </div>
      </header>
      <main>
        <div class="heading">
          <div>
            <h1>{title}</h1>
            <p class="muted clip">
              {!isFiltered && 'One call'}
              {isFiltered && scope && formatSpan(scope.sinceMs, scope.untilMs)}
              {isFiltered && store?.services.length === 1 && store.services[0] && ` · ${labelOf(store.services[0])}`}
            </p>
          </div>
          {isFiltered && !isEmpty && <Filters view={view} store={store} scope={scope} />}
        </div>
        <Body view={view} subject={subject} loaded={loaded} />
      </main>
    </>
  );
}

export function App(): VNode {
  return useSignal(needsToken) ? <SignIn /> : <Dashboard />;
}
