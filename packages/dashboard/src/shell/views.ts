import type { VNode } from 'preact';
import { SCOPE_KEYS } from '../data/scope.ts';
import { CallView } from '../views/call/call.tsx';
import { ErrorsView } from '../views/errors.tsx';
import { FlameView } from '../views/flame/flame.tsx';
import { FunctionView } from '../views/function/function.tsx';
import { HostsView } from '../views/hosts.tsx';
import { Overview } from '../views/overview/overview.tsx';
import { ReleasesView } from '../views/releases.tsx';
import { RunsView } from '../views/runs.tsx';
import { SlowView } from '../views/slow.tsx';

export interface View {
  name: string;
  /** A view with no title is about one function, and is reached from the tab that `under` names. */
  title?: string;
  under?: string;
  Content(): VNode;
  /** It has charts over time. */
  buckets?: boolean;
  /** The filters that do not apply to it. */
  ignores?: readonly string[];
  /** Its tab shows once the store has several hosts. */
  fleetOnly?: boolean;
}

export const VIEWS: readonly View[] = [
  { name: 'overview', title: 'Overview', Content: Overview, buckets: true },
  { name: 'flame', title: 'Flame graph', Content: FlameView },
  { name: 'slow', title: 'Slow calls', Content: SlowView },
  { name: 'errors', title: 'Errors', Content: ErrorsView, buckets: true },
  { name: 'releases', title: 'Releases', Content: ReleasesView, ignores: ['release', 'run'] },
  { name: 'runs', title: 'Runs', Content: RunsView },
  { name: 'hosts', title: 'Hosts', Content: HostsView, ignores: ['host'], fleetOnly: true },
  { name: 'function', under: 'overview', Content: FunctionView, buckets: true },
  { name: 'call', under: 'slow', Content: CallView, ignores: SCOPE_KEYS },
];

export const TABS: readonly View[] = VIEWS.filter(({ title }) => title);
