import type { TreeNode } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import type { VNode } from 'preact';
import { change, functionIn, functionLink, keyOf, useAddress } from '../../data/address.ts';
import type { Answer } from '../../data/api.ts';
import { useAnswer } from '../../data/scope.ts';
import { Await, Card } from '../../parts/card.tsx';
import { callsColumn, durationColumn, nameColumn } from '../../parts/columns.tsx';
import { Chip, SearchBox, Segments, useSearch } from '../../parts/controls.tsx';
import { labelOf } from '../../parts/labels.tsx';
import { NoCalls } from '../../parts/no-calls.tsx';
import { Notices } from '../../parts/notices.tsx';
import { type Column, Meter, TableOrNone } from '../../parts/table.tsx';
import { Graph } from './graph.tsx';
import { type Box, layOut, topOf } from './layout.ts';

const pathTo = (box: Box): TreeNode[] => (box.parent ? [...pathTo(box.parent), box.node] : []);

/** Follows the address's `zoom` for as far as the tree has it. */
function trailOf(top: TreeNode, keys: string[]): TreeNode[] {
  const trail = [top];
  for (const key of keys) {
    const next = trail[trail.length - 1].children.find((child) => keyOf(child) === key);
    if (!next) break;
    trail.push(next);
  }
  return trail;
}

/** Each function at or below a node, with its calls and self time from everywhere added up. */
function bySelfTime(focus: TreeNode): TreeNode[] {
  const sums = new Map<string, TreeNode>();
  const waiting = [focus];
  for (const node of waiting) {
    for (const child of node.children) waiting.push(child);
    if (node.truncated) continue;
    const { calls = 0, selfNs = 0, sampled = false } = sums.get(keyOf(node)) ?? {};
    sums.set(keyOf(node), {
      ...node,
      calls: calls + node.calls,
      selfNs: selfNs + node.selfNs,
      sampled: sampled || node.sampled,
    });
  }
  return [...sums.values()].sort((a, b) => b.selfNs - a.selfNs);
}

function SelfTimes({ focus }: { focus: TreeNode }): VNode {
  const all = bySelfTime(focus);
  const matches = useSearch();
  const rows = all.filter((row) => matches(row));
  const columns: Column<TreeNode>[] = [
    nameColumn(),
    callsColumn(),
    durationColumn('selfNs', 'Self', {
      cell: ({ selfNs }) => <Meter share={selfNs / all[0].selfNs}>{formatDuration(selfNs)}</Meter>,
    }),
  ];
  const sheet = () =>
    rows.map(({ name, file, line, calls, selfNs, sampled }) => ({ name, file, line, calls, selfNs, sampled }));
  return (
    <Card title="Most self time" hint={`within ${focus.truncated ? 'the graph' : labelOf(focus.name)}`} sheet={sheet}>
      <TableOrNone columns={columns} rows={rows} rowKey={keyOf} size={10} none="No function here matches the search." />
    </Card>
  );
}

function Loaded({ tree }: { tree: Answer<'tree'> }): VNode {
  const { query } = useAddress();
  const matches = useSearch();
  const measure = query.get('by') === 'busy' ? 'busyNs' : 'totalNs';
  const trail = trailOf(topOf(tree.roots), query.getAll('zoom'));
  const focus = trail[trail.length - 1];
  const { boxes, remainders, squeezed, pruned } = layOut(trail, measure);
  const sheet = () =>
    boxes.slice(1).map((box) => {
      const { children, ...figures } = box.node;
      return {
        path: pathTo(box)
          .map(({ name }) => name)
          .join(' > '),
        ...figures,
      };
    });
  const tools = (
    <>
      {query.has('name') && (
        <Chip
          text={`Only ${labelOf(query.get('name') ?? '')}`}
          title="Show every function"
          keys={['name', 'file', 'zoom']}
        />
      )}
      {!focus.truncated && (
        <a class="button" href={functionLink(focus)}>
          <span class="clip">Open {labelOf(focus.name)}</span>
        </a>
      )}
      <SearchBox label="Highlight functions" />
      <Segments
        label="Width"
        value={measure}
        options={[
          ['totalNs', 'Wall time'],
          ['busyNs', 'Busy time'],
        ]}
        onChange={(by) => change({ by: by === 'busyNs' ? 'busy' : undefined })}
      />
    </>
  );
  return (
    <>
      <Notices of={[tree]} />
      <Card title="Call paths" hint="click to zoom" tools={tools} sheet={sheet}>
        <Graph
          boxes={boxes}
          remainders={remainders}
          measure={measure}
          zoomed={trail.length - 1}
          matches={(node) => matches(node)}
          onZoom={(box) => change({ zoom: pathTo(box).map(keyOf) })}
        />
        <footer>
          <p>
            Callees are below their caller, and the functions of one file share a colour.
            {boxes.some(({ node }) => node.sampled) && ' ~ marks an estimate from sampled calls.'}
            {squeezed && ' Callees that overlap in time are narrowed to fit their caller.'}
            {pruned && ' Paths that are too narrow to draw are hatched: zoom in, or see the table below.'}
          </p>
        </footer>
      </Card>
      <SelfTimes focus={focus} />
    </>
  );
}

export function FlameView(): VNode {
  const address = useAddress();
  const tree = useAnswer('tree', { function: address.query.has('name') ? keyOf(functionIn(address)) : undefined });
  return (
    <Await loaded={tree}>
      {(data) => (data.roots.length > 0 ? <Loaded tree={data} /> : <NoCalls answer={data} />)}
    </Await>
  );
}
