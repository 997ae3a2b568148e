/** Callers above, callees below, each as wide as its time. One box is in the tab order, and the arrow keys move it. */
import type { TreeNode } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount, formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { TooltipLine } from '../../charts/plot.tsx';
import { labelOf, placeOf } from '../../parts/labels.tsx';
import type { Box, Measure, Remainder } from './layout.ts';

const ROW_PX = 26;
const HUES = [275, 240, 200, 165, 125, 85, 55, 350, 310];

/** Functions of one file share a colour. */
function hueOf({ file }: TreeNode): number {
  let hash = 0;
  for (const character of file) hash = Math.imul(hash, 31) + (character.codePointAt(0) as number);
  return HUES[(hash >>> 0) % HUES.length];
}

function neighbour(boxes: Box[], from: Box, key: string): Box | undefined {
  const row = boxes.filter(({ depth }) => depth === from.depth);
  if (key === 'ArrowUp') return from.parent;
  if (key === 'ArrowDown') return boxes.find(({ parent }) => parent === from);
  return row[row.indexOf(from) + (key === 'ArrowLeft' ? -1 : 1)];
}

function placed({ left, width, depth }: Box | Remainder): Record<string, string> {
  return { left: `${left * 100}%`, width: `${width * 100}%`, top: `${depth * ROW_PX}px` };
}

interface GraphProps {
  boxes: Box[];
  remainders: Remainder[];
  measure: Measure;
  /** The depth of the box that is zoomed to. */
  zoomed: number;
  matches(node: TreeNode): boolean;
  onZoom(box: Box): void;
}

export function Graph({ boxes, remainders, measure, zoomed, matches, onZoom }: GraphProps): VNode {
  const [pointedAt, point] = useState(-1);
  const pointed = boxes[pointedAt];
  const depth = Math.max(...[...boxes, ...remainders].map((box) => box.depth));
  const move = (event: KeyboardEvent, from: Box): void => {
    if (!event.key.startsWith('Arrow') || event.altKey) return;
    event.preventDefault();
    const buttons = (event.currentTarget as HTMLElement).parentElement?.querySelectorAll('button');
    buttons?.[boxes.indexOf(neighbour(boxes, from, event.key) ?? from)].focus();
  };
  const middle = pointed && pointed.left + pointed.width / 2;
  return (
    <div class="flame" style={{ height: `${(depth + 1) * ROW_PX}px` }}>
      {boxes.map((box, at) => {
        const { node } = box;
        const time = `${node.sampled ? '~' : ''}${formatDuration(node[measure])}`;
        return (
          <button
            type="button"
            key={at}
            class={`${node.truncated ? 'neutral' : ''} ${box.depth < zoomed || !matches(node) ? 'faded' : ''}`}
            style={{ ...placed(box), '--hue': hueOf(node) }}
            tabIndex={at === zoomed ? 0 : -1}
            aria-label={`${labelOf(node.name)}, ${time}`}
            onClick={() => onZoom(box)}
            onKeyDown={(event) => move(event, box)}
            onPointerEnter={() => point(at)}
            onPointerLeave={() => point(-1)}
            onFocus={() => point(at)}
            onBlur={() => point(-1)}
          >
            {box.width > 0.02 && (
              <span>
                {labelOf(node.name)} <small>{time}</small>
              </span>
            )}
          </button>
        );
      })}
      {remainders.map((remainder, at) => {
        const text = `${countOf(remainder.paths, 'narrow path')}, ${formatDuration(remainder.ns)}`;
        return (
          <p key={at} class="remainder clip" style={placed(remainder)} title={text}>
            {remainder.width > 0.05 && text}
          </p>
        );
      })}
      {pointed && (
        <div
          class="tooltip"
          style={{
            left: `${middle * 100}%`,
            top: `${(pointed.depth + 1) * ROW_PX + 4}px`,
            translate: `${middle * -100}%`,
          }}
        >
          <p>
            <b class="clip">{labelOf(pointed.node.name)}</b>
          </p>
          <p class="muted">
            <span class="clip">{placeOf(pointed.node)}</span>
          </p>
          <TooltipLine label="Total" value={formatDuration(pointed.node.totalNs)} />
          <TooltipLine label="Self" value={formatDuration(pointed.node.selfNs)} />
          <TooltipLine label="Busy" value={formatDuration(pointed.node.busyNs)} />
          <TooltipLine label="Calls" value={formatCount(pointed.node.calls)} />
          <TooltipLine label="Share of all" value={formatShare(pointed.node[measure] / boxes[0].node[measure])} />
          {pointed.node.sampled && <p class="muted">Sampled: an estimate.</p>}
          {pointed.node.recursive && <p class="muted">Its recursive calls are folded in.</p>}
        </div>
      )}
    </div>
  );
}
