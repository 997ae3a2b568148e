/** Folded stacks, which flamegraph.pl, inferno and speedscope draw: `main;load;parse 1200`, in nanoseconds. */

import type { TreeNode } from '@kronicler/query';
import { plain } from '@kronicler/text/plain-text';

/**
 * What readers take for syntax: a last word that is a number for a second count, `_[k]` for an annotation, dashes for
 * a divider, and `# ` for a comment. They trim spaces, and drop a label that is empty.
 */
const MISREAD = /\s\p{Nd}+(?:\.\p{Nd}*)?$|_\[[kwij]\]$|^-{0,2}$|^# |^\s|\s$/u;

/** A semicolon would end the label. */
function labelOf({ name, file, sampled }: TreeNode): string {
  const label = plain(`${name}${file && ` (${file})`}${sampled ? ' [sampled]' : ''}`).replaceAll(';', ',');
  return MISREAD.test(label) ? `"${label}"` : label;
}

function ownNs(node: TreeNode, measure: 'total' | 'busy'): number {
  if (measure === 'total') return node.selfNs;
  return node.children.reduce((ns, child) => ns - child.busyNs, node.busyNs);
}

export function* encodeFolded(nodes: TreeNode[], measure: 'total' | 'busy', stack = ''): Generator<string> {
  for (const node of nodes) {
    const path = stack + labelOf(node);
    const ns = Math.round(ownNs(node, measure));
    if (ns > 0) yield `${path} ${ns}\n`;
    yield* encodeFolded(node.children, measure, `${path};`);
  }
}
