/** Two ways to divide the mean call: by whether it held the thread, and by whose code it was in. */
import type { FunctionStats } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { Swatch } from '../../charts/plot.tsx';
import { Card } from '../../parts/card.tsx';

function Split({
  share,
  meanNs,
  labels,
  colour,
}: {
  share: number;
  meanNs: number;
  labels: [string, string];
  colour: string;
}): VNode {
  const parts = [
    { label: labels[0], colour, share },
    { label: labels[1], colour: 'series-rest', share: 1 - share },
  ];
  return (
    <div class="split">
      <div class="track" aria-hidden="true">
        {parts.map(
          (part) =>
            part.share > 0 && (
              <i key={part.label} style={{ flexGrow: part.share, background: `var(--${part.colour})` }} />
            ),
        )}
      </div>
      {parts.map((part) => (
        <p key={part.label}>
          <Swatch colour={part.colour} /> {part.label} <b>{formatDuration(meanNs * part.share)}</b>
          <span class="muted">{formatShare(part.share)}</span>
        </p>
      ))}
    </div>
  );
}

export function TimeSplit({ stats: { totalNs, busyNs, selfNs, meanNs } }: { stats: FunctionStats }): VNode | null {
  if (totalNs === 0) return null;
  return (
    <Card title="The mean call" hint="busy is time spent holding the thread">
      <div class="splits">
        <Split share={Math.min(1, busyNs / totalNs)} meanNs={meanNs} labels={['Busy', 'Waiting']} colour="series-1" />
        <Split
          share={Math.min(1, selfNs / totalNs)}
          meanNs={meanNs}
          labels={['Self', 'In callees']}
          colour="series-2"
        />
      </div>
    </Card>
  );
}
