/** The columns of the table of functions. */
import type { FunctionTotals, Thresholds } from '@kronicler/http/api/answers';
import { formatDuration } from '@kronicler/text/duration';
import { Sparkline } from '../../charts/sparkline.tsx';
import { callsColumn, durationColumn, errorsColumn, nameColumn } from '../../parts/columns.tsx';
import { IconButton } from '../../parts/controls.tsx';
import { Health, type Level, type Rise } from '../../parts/health.tsx';
import { labelOf } from '../../parts/labels.tsx';
import { type Column, Meter } from '../../parts/table.tsx';

export interface FunctionRow extends FunctionTotals {
  key: string;
  level: Level;
  rise?: Rise;
}

interface Setting {
  thresholds: Thresholds;
  mostTotalNs: number;
  trendOf(row: FunctionRow): (number | undefined)[] | undefined;
  hide(row: FunctionRow): void;
}

const URGENCY: Record<Level, number> = { critical: 4, warning: 2, ok: 0, untimed: -1 };

function percentileColumn(percent: 50 | 95 | 99, from: Column<FunctionRow>['from']): Column<FunctionRow> {
  const field = `p${percent}Ns` as const;
  return {
    key: `p${percent}`,
    title: `p${percent}`,
    from,
    about: `${percent}% of the calls took at most this long`,
    cell({ timedCalls, [field]: ns }) {
      if (timedCalls === 0) return '–';
      return ns === undefined ? <span class="awaited">…</span> : formatDuration(ns);
    },
    order: (row) => row[field] ?? 0,
  };
}

export function functionColumns({ thresholds, mostTotalNs, trendOf, hide }: Setting): Column<FunctionRow>[] {
  return [
    nameColumn(),
    {
      key: 'health',
      title: 'Health',
      kind: 'text',
      from: 'tablet',
      cell: ({ level, rise }) => <Health level={level} rise={rise} thresholds={thresholds} />,
      order: ({ level, rise }) => URGENCY[level] + (rise ? 1 : 0),
    },
    {
      key: 'trend',
      title: 'Mean over time',
      kind: 'text',
      from: 'laptop',
      cell: (row) => <Sparkline values={trendOf(row)} />,
    },
    callsColumn({ from: 'tablet' }),
    errorsColumn({ from: 'tablet' }),
    durationColumn('meanNs', 'Mean', {
      cell: ({ meanNs, level }) => (
        <span class={`mean ${level}`}>{level === 'untimed' ? '–' : formatDuration(meanNs)}</span>
      ),
    }),
    percentileColumn(50, 'desktop'),
    percentileColumn(95, 'tablet'),
    percentileColumn(99, 'laptop'),
    durationColumn('maxNs', 'Max', { from: 'desktop' }),
    durationColumn('selfNs', 'Self', { from: 'laptop', about: 'The total, less the time in captured callees' }),
    durationColumn('totalNs', 'Total', {
      about: 'The time of all its calls, added up',
      cell: ({ totalNs }) => <Meter share={totalNs / mostTotalNs}>{formatDuration(totalNs)}</Meter>,
    }),
    {
      key: 'hide',
      title: '',
      from: 'tablet',
      cell: (row) => <IconButton icon="hide" label={`Hide ${labelOf(row.name)}`} onClick={() => hide(row)} />,
    },
  ];
}
