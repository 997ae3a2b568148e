/** Where each call path goes in the flame graph. */
import type { TreeNode } from '@kronicler/query';

export type Measure = 'totalNs' | 'busyNs';

export interface Box {
  node: TreeNode;
  parent: Box | undefined;
  depth: number;
  /** Fractions of the graph's width. */
  left: number;
  width: number;
}

/** A caller's callees that are each too narrow to draw. Left blank, they would pass for its self time. */
export interface Remainder extends Pick<Box, 'depth' | 'left' | 'width'> {
  paths: number;
  ns: number;
}

export interface Layout {
  /** Depth first. */
  boxes: Box[];
  remainders: Remainder[];
  /** Some callees ran at once for longer than their caller, and were narrowed to fit. */
  squeezed: boolean;
  /** Some paths were too narrow to draw. */
  pruned: boolean;
}

const NARROWEST = 0.002;

/** `trail` leads from the top of the tree to the node that fills the width. */
export function layOut(trail: TreeNode[], measure: Measure): Layout {
  const layout: Layout = { boxes: [], remainders: [], squeezed: false, pruned: false };
  function add(node: TreeNode, parent: Box | undefined, left: number, width: number): Box {
    const box = { node, parent, depth: parent ? parent.depth + 1 : 0, left, width };
    layout.boxes.push(box);
    return box;
  }
  function addCallees(box: Box): void {
    const { children, [measure]: ownNs } = box.node;
    const calleesNs = children.reduce((sum, child) => sum + child[measure], 0);
    layout.squeezed ||= calleesNs > ownNs * 1.01;
    let { left } = box;
    const widthOf = (ns: number): number => (box.width * ns) / Math.max(1, ownNs, calleesNs);
    const widest = children.toSorted((a, b) => b[measure] - a[measure]);
    for (const [at, child] of widest.entries()) {
      const width = widthOf(child[measure]);
      if (width < NARROWEST) {
        layout.pruned = true;
        const ns = widest.slice(at).reduce((sum, each) => sum + each[measure], 0);
        const remainder = { depth: box.depth + 1, left, width: widthOf(ns), paths: widest.length - at, ns };
        if (remainder.width >= NARROWEST) layout.remainders.push(remainder);
        return;
      }
      addCallees(add(child, box, left, width));
      left += width;
    }
  }
  addCallees(trail.reduce<Box | undefined>((parent, node) => add(node, parent, 0, 1), undefined) as Box);
  return layout;
}

/** One node above all the roots. */
export function topOf(roots: TreeNode[]): TreeNode {
  const sum = (key: Measure | 'calls' | 'errors'): number => roots.reduce((total, root) => total + root[key], 0);
  const figures = { calls: sum('calls'), errors: sum('errors'), totalNs: sum('totalNs'), busyNs: sum('busyNs') };
  const flags = { sampled: roots.some(({ sampled }) => sampled), recursive: false, truncated: true };
  return { name: 'All', file: '', line: 0, ...figures, selfNs: 0, share: 1, ...flags, children: roots };
}
