/** What must be said beside figures that are partial or approximate. */
import { countOf } from '@kronicler/text/figures';
import { describeLeftOut, describeLost } from '@kronicler/text/left-out';
import { plain } from '@kronicler/text/plain-text';
import type { ComponentChildren, VNode } from 'preact';
import type { Answer } from '../data/api.ts';
import { formatMoment } from '../data/times.ts';
import { Icon } from './icon.tsx';
import { Badge, CAVEATS, type Caveats, type Tone } from './labels.tsx';

const MAX_DAMAGE_LISTED = 3;

type Noticed = { notices: Answer<'stats'>['notices']; dropped?: number };

export function Notice({ tone, title, children }: { tone: Tone; title: string; children: ComponentChildren }): VNode {
  return (
    <p class={`notice ${tone}`} role="note">
      <Icon name={tone === 'plain' ? 'info' : 'alert'} />
      <span>
        <strong>{title}</strong> {children}
      </span>
    </p>
  );
}

/** Each notice once, whichever of a view's answers has it. */
export function Notices({ of }: { of: (Noticed | undefined)[] }): VNode {
  const answers = of.filter((answer) => answer !== undefined);
  const all = answers.map(({ notices }) => notices);
  const dropped = Math.max(0, ...answers.map((answer) => answer.dropped ?? 0));
  const damaged = [...new Set(all.flatMap((each) => each.damaged.map(({ file, reason }) => `${file} (${reason})`)))];
  const expiredNs = all.find((each) => each.rowsExpiredBeforeNs)?.rowsExpiredBeforeNs;
  const lost = all.find((each) => each.lost)?.lost;
  return (
    <>
      {damaged.length > 0 && (
        <Notice tone="critical" title="Part of the store is damaged.">
          It was skipped, so calls may be missing: {plain(damaged.slice(0, MAX_DAMAGE_LISTED).join(', '))}
          {damaged.length > MAX_DAMAGE_LISTED ? `, and ${damaged.length - MAX_DAMAGE_LISTED} more.` : '.'}
        </Notice>
      )}
      {dropped > 0 && (
        <Notice tone="warning" title={`${countOf(dropped, 'call was', 'calls were')} dropped.`}>
          These figures lack them. The ring was full, the disk refused, or a thread passed its limit on functions or
          depth; <code>KRONICLER_OVERFLOW=wait</code> makes the program wait for a full ring.
        </Notice>
      )}
      {lost && (
        <Notice tone="warning" title="Some calls were never shipped.">
          {describeLost(lost)}
        </Notice>
      )}
      {[...new Set(all.flatMap(describeLeftOut))].map((text) => (
        <Notice key={text} tone="warning" title="A limit was reached.">
          {text}
        </Notice>
      ))}
      {expiredNs && (
        <Notice tone="plain" title={`Rows from before ${formatMoment(expiredNs)} have expired.`}>
          Totals and percentiles still count them. Of single calls, only the slowest are kept.
        </Notice>
      )}
      {all.some((each) => each.rounded) && (
        <Notice tone="plain" title="Times are rounded.">
          Where rows have expired, each rollup is counted in the bucket that holds its middle. Wider buckets avoid that.
        </Notice>
      )}
      {all.some((each) => each.coarseClock) && (
        <Notice tone="plain" title="Some calls were timed by a coarse clock.">
          A browser's clock ticks in steps of 0.1 ms or more, so short durations are rounded.
        </Notice>
      )}
    </>
  );
}

/** Spells out the badges that stand in a table, since a tooltip cannot be reached by touch or by key. */
export function CaveatNotes({ of }: { of: readonly Caveats[] }): VNode | null {
  const used = CAVEATS.filter(({ applies }) => of.some(applies));
  if (used.length === 0) return null;
  return (
    <footer>
      {used.map(({ label, about }) => (
        <p key={label}>
          <Badge>{label}</Badge> {about}
        </p>
      ))}
    </footer>
  );
}
