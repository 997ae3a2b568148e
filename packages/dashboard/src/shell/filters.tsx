/** The controls of the scope: labels, range, bucket and live mode. */
import { readDuration } from '@kronicler/config/duration';
import { formatLocalTime, parseTime } from '@kronicler/text/time';
import type { VNode } from 'preact';
import { change, useAddress } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { refresh } from '../data/refresh.ts';
import { type Scope, zoomOut } from '../data/scope.ts';
import { Chip, Form, IconButton, Menu, Select } from '../parts/controls.tsx';
import { Icon } from '../parts/icon.tsx';
import { labelOf } from '../parts/labels.tsx';
import type { View } from './views.ts';

const RANGES: [since: string | undefined, label: string][] = [
  ['1m', 'Last minute'],
  ['5m', 'Last 5 minutes'],
  ['15m', 'Last 15 minutes'],
  ['1h', 'Last hour'],
  ['6h', 'Last 6 hours'],
  ['24h', 'Last 24 hours'],
  ['7d', 'Last 7 days'],
  ['30d', 'Last 30 days'],
  [undefined, 'All time'],
];
const BUCKETS = ['100ms', '1s', '10s', '1m', '5m', '15m', '1h', '6h', '1d'];
const LABELS = [
  ['service', 'Service', 'services'],
  ['release', 'Release', 'releases'],
  ['host', 'Host', 'hosts'],
] as const;

/** A length of time stays as typed, and moves with the clock. Anything else is fixed now, in the reader's zone. */
function settled(text: string, edge: 'start' | 'end'): [text: string | undefined, ns: bigint | undefined] {
  if (text === '' || (edge === 'end' && text.toLowerCase() === 'now')) return [undefined, undefined];
  const ns = parseTime(text, { edge });
  return [
    readDuration(text) === undefined ? new Date(Number(ns / 1_000_000n)).toISOString().replace('.000Z', 'Z') : text,
    ns,
  ];
}

function typed(text: string | null): string {
  if (!text || !/^\d{4}-.*Z$/.test(text) || Number.isNaN(Date.parse(text))) return text ?? '';
  return formatLocalTime(BigInt(Date.parse(text)) * 1_000_000n, 'millisecond').replace(/(:00)?\.000$/, '');
}

function RangeMenu(): VNode {
  const { query } = useAddress();
  const [since, until] = [query.get('since'), query.get('until')];
  const preset = until === null ? RANGES.find(([each = null]) => each === since) : undefined;
  const fields = [
    { key: 'from', label: 'From', placeholder: 'yesterday 14:30', value: typed(since) },
    { key: 'to', label: 'To', placeholder: 'now', value: typed(until) },
  ];
  return (
    <Menu
      label="Time range"
      button={
        <>
          <Icon name="clock" />{' '}
          {preset?.[1] ?? (until === null && readDuration(since ?? '') ? `Last ${since}` : 'Custom range')}{' '}
          <Icon name="down" />
        </>
      }
    >
      {(close) => {
        const choose = (from?: string, to?: string): void => {
          change({ since: from, until: to, bucket: undefined });
          close();
        };
        const apply = ({ from, to }: Record<string, string>): void => {
          const [[start, startNs], [end, endNs]] = [settled(from, 'start'), settled(to, 'end')];
          if (startNs !== undefined && endNs !== undefined && startNs >= endNs)
            throw new RangeError('"From" must be before "To".');
          choose(start, end);
        };
        return (
          <div class="range-menu">
            <div class="options">
              {RANGES.map((range) => (
                <button type="button" key={range[1]} aria-pressed={range === preset} onClick={() => choose(range[0])}>
                  {range[1]} {range === preset && <Icon name="check" />}
                </button>
              ))}
            </div>
            <Form
              fields={fields}
              hint="Such as 90m, 14:30, monday or 3 Dec 9:00. Or drag across a chart."
              onApply={apply}
            />
          </div>
        );
      }}
    </Menu>
  );
}

export function toggleLive(query: URLSearchParams): void {
  change(query.has('live') ? { live: undefined } : { live: '1', until: undefined });
}

export function Filters({ view, store, scope }: { view: View; store?: Answer<'store'>; scope?: Scope }): VNode {
  const { query } = useAddress();
  const applies = (key: string): boolean => !view.ignores?.includes(key);
  const choice = (key: string, label: string, none: string, values: string[]): VNode => {
    const value = query.get(key) ?? undefined;
    const options = [...new Set([undefined, ...values, value])].map(
      (each) => [each, each === undefined ? none : labelOf(each)] as const,
    );
    return (
      <Select key={key} label={label} value={value} options={options} onChange={(next) => change({ [key]: next })} />
    );
  };
  return (
    <div class="filters">
      {applies('run') && query.has('run') && (
        <Chip text={`Run ${labelOf(query.get('run') ?? '')}`} title="Show every run" keys={['run']} />
      )}
      {LABELS.map(([key, label, list]) => {
        const values = store?.[list] ?? [];
        return applies(key) && (values.length > 1 || query.has(key)) && choice(key, label, 'All', values);
      })}
      {view.buckets && choice('bucket', 'Bucket', 'Auto', BUCKETS)}
      <RangeMenu />
      {scope && (query.has('since') || query.has('until')) && (
        <IconButton icon="zoomOut" label="Zoom out" onClick={() => zoomOut(scope)} />
      )}
      <button
        type="button"
        class="button live"
        title="Keep the page up to date"
        aria-pressed={query.has('live')}
        onClick={() => toggleLive(query)}
      >
        <i /> Live
      </button>
      <IconButton icon="refresh" label="Refresh" onClick={refresh} />
    </div>
  );
}
