/** A call and the calls inside it, along its own stretch of time. */
import { formatDuration } from '@kronicler/text/duration';
import { countOf } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from '../../parts/icon.tsx';
import { Badge, CaveatBadges, labelOf } from '../../parts/labels.tsx';
import { linearTicks, shortDuration } from '../../shared/axes.ts';
import { CallDetails, type CallNode } from './details.tsx';
import { linesOf } from './lines.ts';

export interface Step {
  call: CallNode;
  depth: number;
  /** After the outermost call's start. */
  offsetNs: number;
}

const MOST_INDENTS = 16;

/** Depth first, and without recursion, since a tree can be a chain of thousands. */
export function stepsOf(root: CallNode): Step[] {
  const steps: Step[] = [];
  const waiting = [{ call: root, depth: 0 }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { call, depth } = next;
    steps.push({ call, depth, offsetNs: Number(BigInt(call.startNs) - BigInt(root.startNs)) });
    for (const child of call.children.toReversed()) waiting.push({ call: child, depth: depth + 1 });
  }
  return steps;
}

const toggled = (list: number[], item: number): number[] =>
  list.includes(item) ? list.filter((each) => each !== item) : [...list, item];

export function Waterfall({ steps }: { steps: Step[] }): VNode {
  const [flipped, setFlipped] = useState<number[]>([]);
  const [spread, setSpread] = useState<number[]>([]);
  const [opened, setOpened] = useState<number[]>([]);
  // A callee that was not awaited can end after its caller.
  const spanNs = Math.max(1, ...steps.map(({ call, offsetNs }) => offsetNs + call.durationNs));
  const across = (ns: number): string => `${(ns / spanNs) * 100}%`;
  const ticks = linearTicks(spanNs, 'duration', 8).filter((ns) => ns < spanNs * 0.95);

  const indent = (depth: number) => ({ paddingLeft: `${Math.min(depth, MOST_INDENTS) * 14}px` });
  const laneStyle = { backgroundSize: `${across(ticks[1] ?? spanNs)} 100%` };
  const bar = ({ call, offsetNs }: Step): VNode => (
    <i
      class={call.error ? 'span failed' : call.busyNs * 2 < call.durationNs ? 'span waiting' : 'span'}
      style={{ left: across(offsetNs), width: across(call.durationNs) }}
    />
  );

  function gathering(at: number, gathered: Step[]): VNode {
    const names = [...new Set(gathered.map(({ call }) => labelOf(call.name)))].join(', ');
    return (
      <li key={at}>
        <div class="step gathered">
          <span class="label" style={indent(steps[at].depth)}>
            <span class="fold">
              <Icon name="right" />
            </span>
            <button type="button" class="clip" data-row title={names} onClick={() => setSpread([...spread, at])}>
              {countOf(gathered.length, 'short call')} of {names}
            </button>
          </span>
          <span class="time">{formatDuration(gathered.reduce((sum, { call }) => sum + call.durationNs, 0))}</span>
          <span class="lane" aria-hidden="true" style={laneStyle}>
            {gathered.map(bar)}
          </span>
        </div>
      </li>
    );
  }

  const rows = linesOf(steps, spanNs, { flipped, spread }).map((line) => {
    if (line.gathered)
      return gathering(
        line.at,
        line.gathered.map((each) => steps[each]),
      );
    const { at, isFolded } = line;
    const { call, depth, offsetNs } = steps[at];
    const name = labelOf(call.name);
    return (
      <li key={at}>
        <div class="step">
          <span class="label" style={indent(depth)}>
            {call.children.length > 0 ? (
              <button
                type="button"
                class="fold"
                aria-expanded={!isFolded}
                aria-label={`The calls inside ${name}`}
                onClick={() => setFlipped(toggled(flipped, at))}
              >
                <Icon name="down" />
              </button>
            ) : (
              <span class="fold" />
            )}
            <button
              type="button"
              class="clip"
              data-row
              title={name}
              aria-expanded={opened.includes(at)}
              onClick={() => setOpened(toggled(opened, at))}
            >
              {name}
            </button>
            {call.error && <Badge tone="critical">failed</Badge>}
            <CaveatBadges of={call} />
          </span>
          <span class="time">{formatDuration(call.durationNs)}</span>
          <span class="lane" aria-hidden="true" style={laneStyle}>
            {bar(steps[at])}
            {call.details?.marks?.map(({ name, atNs }, index) => (
              <i
                key={index}
                class="pin"
                title={`${plain(name)} at ${formatDuration(atNs)}`}
                style={{ left: across(offsetNs + atNs) }}
              />
            ))}
          </span>
        </div>
        {opened.includes(at) && <CallDetails call={call} offsetNs={offsetNs} />}
      </li>
    );
  });
  return (
    <div class="waterfall">
      <div class="step ruler" aria-hidden="true">
        <span class="label">Call</span>
        <span class="time">Duration</span>
        <span class="lane">
          {ticks.map((ns) => (
            <span key={ns} style={{ left: across(ns) }}>
              {shortDuration(ns)}
            </span>
          ))}
        </span>
      </div>
      <ol>{rows}</ol>
    </div>
  );
}
