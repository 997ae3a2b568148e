/** From the sums of call paths to a tree whose figures add up. */
import { PATH_RECURSIVE, PATH_TRUNCATED } from '@kronicler/store/rows';
import type { FunctionLabel, Tree, TreeNode } from '../answers.ts';
import { type Filter, functionKey, functionTest, selectsFunctions } from '../filter.ts';
import type { PathSums, Paths } from '../source.ts';

const UNKNOWN_CALLERS = { name: '(callers unknown)', file: '', line: 0 };

interface Draft extends TreeNode {
  /** By function. */
  below: Map<string, Draft>;
  /** Its total is what its rows measured, rather than its own and its callees' time added up. */
  measured: boolean;
  /** The self time of untimed callees, which its rows hold as their own. */
  hiddenNs: number;
  /** Of its recursive calls. They count time over and over, so only their ratio is used. */
  foldedTotalNs: number;
  foldedBusyNs: number;
}

function emptyNode({ name, file, line }: Omit<FunctionLabel, 'marked'>): TreeNode {
  const figures = { calls: 0, errors: 0, totalNs: 0, selfNs: 0, busyNs: 0, share: 0 };
  return { name, file, line, ...figures, sampled: false, recursive: false, truncated: false, children: [] };
}

function emptyDraft(label: Omit<FunctionLabel, 'marked'>): Draft {
  return { ...emptyNode(label), below: new Map(), measured: false, hiddenNs: 0, foldedTotalNs: 0, foldedBusyNs: 0 };
}

function draftBelow(parent: Draft, label: Omit<FunctionLabel, 'marked'>, key: string): Draft {
  const draft = parent.below.get(key) ?? emptyDraft(label);
  parent.below.set(key, draft);
  return draft;
}

/** By function: what its paths' weights must be multiplied by to come to its exact count. */
function sampleScales({ paths, sampled }: Paths): Map<string, number> {
  const weights = new Map(sampled.map((entry) => [functionKey(entry.function), 0]));
  for (const path of sampled.length > 0 ? paths : []) {
    const key = functionKey(path.function);
    if (weights.has(key)) weights.set(key, (weights.get(key) as number) + path.weight);
  }
  return new Map(
    sampled.map((entry) => {
      const key = functionKey(entry.function);
      return [key, entry.calls / (weights.get(key) || entry.calls)];
    }),
  );
}

function addPath(draft: Draft, path: PathSums, scale: number): void {
  draft.calls += path.weight * scale;
  draft.errors += path.errors * scale;
  draft.selfNs += path.selfNs * scale;
  draft.sampled ||= path.weight * scale > path.rows;
  if (path.flags & PATH_RECURSIVE) {
    draft.recursive = true;
    draft.foldedTotalNs += path.totalNs;
    draft.foldedBusyNs += path.busyNs;
  } else if (path.rows > 0) {
    draft.measured = true;
    draft.totalNs += path.totalNs * scale;
    draft.busyNs += path.busyNs * scale;
  }
}

function draftTree(paths: Paths): Draft {
  const top = emptyDraft(UNKNOWN_CALLERS);
  const scales = sampleScales(paths);
  const drafts: Draft[] = [];
  for (const path of paths.paths) {
    const key = functionKey(path.function);
    const recursive = (path.flags & PATH_RECURSIVE) !== 0;
    let parent = drafts[path.parent] ?? top;
    if (path.flags & PATH_TRUNCATED) {
      parent = draftBelow(top, UNKNOWN_CALLERS, '');
      parent.truncated = true;
    }
    const isOwnCaller = recursive && path.parent >= 0 && functionKey(parent) === key;
    // A recursive path beside a plain one of the same function stays apart, as their totals are found differently.
    const draft = isOwnCaller ? parent : draftBelow(parent, path.function, recursive ? `r${key}` : key);
    const scale = scales.get(key) ?? 1;
    addPath(draft, path, scale);
    if (path.parent >= 0) parent.hiddenNs += path.untimedSelfNs + (scale - 1) * path.selfNs;
    drafts.push(draft);
  }
  return top;
}

const sumOf = (nodes: TreeNode[], key: 'totalNs' | 'busyNs'): number => nodes.reduce((sum, node) => sum + node[key], 0);

/** The part of a node's busy time that was measured in full: its own, or that of unsampled calls under it. */
function exactBusyNs(node: TreeNode): number {
  return node.sampled ? node.children.reduce((sum, child) => sum + exactBusyNs(child), 0) : node.busyNs;
}

/** Scales what is estimated, and leaves what was measured in full. */
function shrink(node: TreeNode, factor: number): void {
  if (!node.sampled) return;
  const lostNs = (node.busyNs - exactBusyNs(node)) * (1 - factor);
  node.totalNs -= lostNs;
  node.busyNs -= lostNs;
  node.selfNs = Math.min(node.totalNs, Math.max(node.selfNs * factor, node.selfNs - lostNs));
  for (const child of node.children) shrink(child, factor);
}

function settle(draft: Draft): TreeNode {
  const { below, measured, hiddenNs, foldedTotalNs, foldedBusyNs, ...node } = draft;
  node.children = [...below.values()].map(settle);
  node.selfNs = Math.max(0, node.selfNs - hiddenNs);
  if (!measured) {
    node.totalNs = node.selfNs + sumOf(node.children, 'totalNs');
    node.busyNs = node.selfNs * (foldedTotalNs > 0 ? foldedBusyNs / foldedTotalNs : 1) + sumOf(node.children, 'busyNs');
    return node;
  }
  node.selfNs = Math.min(node.selfNs, node.totalNs);
  // A timed call of a tiny function includes the clock's own cost, which its untimed calls did not pay, so estimates
  // run high. Callees that overlap can rightly exceed their caller's total, but they cannot exceed its busy time.
  const exactNs = node.children.reduce((sum, child) => sum + exactBusyNs(child), 0);
  if (node.sampled && exactNs > node.busyNs) {
    node.totalNs += exactNs - node.busyNs;
    node.busyNs = exactNs;
  }
  const roomNs = Math.max(0, node.busyNs - exactNs);
  const claimedNs = sumOf(node.children, 'busyNs') - exactNs;
  if (claimedNs > roomNs) for (const child of node.children) shrink(child, roomNs / claimedNs);
  if ((node.sampled || node.children.some((child) => child.sampled)) && node.busyNs === node.totalNs) {
    node.selfNs = Math.max(0, Math.min(node.selfNs, node.totalNs - sumOf(node.children, 'busyNs')));
  }
  return node;
}

function addFigures(into: TreeNode, node: TreeNode): void {
  into.calls += node.calls;
  into.errors += node.errors;
  into.totalNs += node.totalNs;
  into.selfNs += node.selfNs;
  into.busyNs += node.busyNs;
  into.sampled ||= node.sampled;
  into.recursive ||= node.recursive;
  into.truncated ||= node.truncated;
}

/** Makes one node of the siblings that are one function, rounds the figures, and orders them. */
function present(nodes: TreeNode[], parentNs?: number): TreeNode[] {
  const merged = new Map<string, TreeNode>();
  for (const node of nodes) {
    const into = merged.get(functionKey(node)) ?? emptyNode(node);
    merged.set(functionKey(node), into);
    addFigures(into, node);
    for (const child of node.children) into.children.push(child);
  }
  const list = [...merged.values()];
  const wholeNs = parentNs ?? sumOf(list, 'totalNs');
  for (const node of list) {
    node.children = present(node.children, node.totalNs);
    node.share = wholeNs > 0 ? node.totalNs / wholeNs : 0;
    for (const key of ['calls', 'errors', 'totalNs', 'selfNs', 'busyNs'] as const) node[key] = Math.round(node[key]);
  }
  return list
    .filter((node) => node.calls > 0 || node.children.length > 0)
    .sort((a, b) => b.totalNs - a.totalNs || (functionKey(a) < functionKey(b) ? -1 : 1));
}

/** Visits each node of a selected function that no node of the same function is above. */
function forEachOutermost(
  nodes: TreeNode[],
  selects: (node: TreeNode) => boolean,
  visit: (node: TreeNode, above: TreeNode[]) => void,
  above: TreeNode[] = [],
): void {
  for (const node of nodes) {
    const isInner = above.some(({ name, file }) => name === node.name && file === node.file);
    if (!isInner && !node.truncated && selects(node)) visit(node, above);
    above.push(node);
    forEachOutermost(node.children, selects, visit, above);
    above.pop();
  }
}

export function finishTree(paths: Paths, filter: Filter): Tree {
  let roots = settle(draftTree(paths)).children;
  if (selectsFunctions(filter)) {
    const all = roots;
    roots = [];
    forEachOutermost(all, functionTest(filter), (node) => roots.push(node));
  }
  return { roots: present(roots), dropped: paths.dropped, notices: paths.notices };
}

/** Every node has the figures of the root's calls that were made through that chain of callers. */
export function finishCallers(paths: Paths, filter: Filter): Tree {
  const roots: TreeNode[] = [];
  forEachOutermost(settle(draftTree(paths)).children, functionTest(filter), (node, above) => {
    let siblings = roots;
    for (const label of [node, ...above.toReversed()]) {
      const link = {
        ...node,
        name: label.name,
        file: label.file,
        line: label.line,
        truncated: label.truncated,
        children: [],
      };
      siblings.push(link);
      siblings = link.children;
    }
  });
  return { roots: present(roots), dropped: paths.dropped, notices: paths.notices };
}
