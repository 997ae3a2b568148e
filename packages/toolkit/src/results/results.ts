/** What `summary`, `timing` and `save` work from, whether it was read from the store or from a collector. */
import type { FunctionStats, TreeNode } from '@kronicler/query';

export interface Results {
  functions: FunctionStats[];
  roots: TreeNode[];
  dropped: number;
}

function* everyPath(nodes: TreeNode[], above: string[] = []): Generator<[path: string[], node: TreeNode]> {
  for (const node of nodes) {
    const path = [...above, node.name];
    yield [path, node];
    yield* everyPath(node.children, path);
  }
}

/** Names hold dots too, so a path given as text is compared whole and never split. */
export function findNode(roots: TreeNode[], wanted: string | readonly string[]): TreeNode | undefined {
  if (typeof wanted !== 'string' && !Array.isArray(wanted)) {
    throw new TypeError('timing: the path must be text, such as "main.load", or a list of names.');
  }
  const spell = (path: readonly string[]): string =>
    typeof wanted === 'string' ? path.join('.') : JSON.stringify(path);
  const text = typeof wanted === 'string' ? wanted : spell(wanted);
  const all = [...everyPath(roots)];
  const whole = all.filter(([path]) => spell(path) === text);
  const found =
    whole.length > 0 ? whole : all.filter(([path]) => path.some((_, from) => spell(path.slice(from)) === text));
  if (found.length <= 1) return found[0]?.[1];
  const choices = found.slice(0, 5).map(([path, { file }]) => spell(path) + (file && ` (${file})`));
  throw new Error(`timing: ${text} fits ${found.length} nodes: ${choices.join(', ')}. Give more of its path.`);
}

export function saveResults(results: Results, file: string | URL): void {
  globalThis.process.getBuiltinModule('node:fs').writeFileSync(file, `${JSON.stringify(results, null, 2)}\n`);
}
