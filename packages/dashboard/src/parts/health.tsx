/** A function's mean against the thresholds, and against its own past. */
import type { Thresholds } from '@kronicler/http/api/answers';
import type { Totals } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { formatAmount } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import type { Answer } from '../data/api.ts';
import { formatMoment } from '../data/times.ts';
import { shortDuration } from '../shared/axes.ts';
import { Badge } from './labels.tsx';

export type Level = 'critical' | 'warning' | 'ok' | 'untimed';
export type Rise = Answer<'baselines'>['functions'][number] & { sinceNs: string };

export function levelOf({ meanNs, timedCalls }: Totals, { warningNs, criticalNs }: Thresholds): Level {
  if (timedCalls === 0) return 'untimed';
  return meanNs > criticalNs ? 'critical' : meanNs > warningNs ? 'warning' : 'ok';
}

export function risesIn(baselines: Answer<'baselines'> | undefined): Rise[] {
  return baselines?.functions.map((each) => ({ ...each, sinceNs: baselines.recentSinceNs ?? '0' })) ?? [];
}

export function describeRise({ sinceNs, recentMeanNs, baselineMeanNs }: Rise): string {
  return `Its mean since ${formatMoment(sinceNs)} is ${formatDuration(recentMeanNs)}. Before that it was ${formatDuration(baselineMeanNs)}.`;
}

export function Health({ level, rise, thresholds }: { level: Level; rise?: Rise; thresholds: Thresholds }): VNode {
  const [warning, critical] = [thresholds.warningNs, thresholds.criticalNs].map(shortDuration);
  return (
    <span class="health">
      {level === 'critical' && (
        <Badge tone="critical" about={`The mean is over ${critical}`}>
          Critical
        </Badge>
      )}
      {level === 'warning' && (
        <Badge tone="warning" about={`The mean is over ${warning}`}>
          Warning
        </Badge>
      )}
      {level === 'ok' && !rise && (
        <span class="muted" title={`The mean is at most ${warning}`}>
          OK
        </span>
      )}
      {level === 'untimed' && (
        <span class="muted" title="Its calls were counted, but none was timed">
          Untimed
        </span>
      )}
      {rise && (
        <Badge tone="info" icon="rise" about={describeRise(rise)}>
          {formatAmount(rise.recentMeanNs / Math.max(1, rise.baselineMeanNs))}× usual
        </Badge>
      )}
    </span>
  );
}
