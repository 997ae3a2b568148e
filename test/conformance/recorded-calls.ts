/** What a store holds of each case, as the text of `expected.txt`. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RowDetails } from '@kronicler/store/writing';

export interface Calls {
  functions: { file: string; name: string; line: number; calls: number; errors: number; maxNs: number }[];
  roots: TreeNode[];
  /** The rows that have arguments or an error. */
  detailed: { file: string; name: string; details: RowDetails }[];
}

interface TreeNode {
  file: string;
  name: string;
  calls: number;
  children: TreeNode[];
}

export function readCalls(dir: string): Calls {
  const functions = new Map();
  const roots = [];
  const detailed = [];
  for (const file of existsSync(dir) ? readdirSync(dir) : []) {
    const { sites, paths, details } = JSON.parse(readFileSync(join(dir, file), 'utf8'));
    detailed.push(...details);
    const nodes = [{ children: roots }];
    for (const path of paths.slice(1)) {
      const site = sites[path.site];
      const key = `${site.file} ${site.name}`;
      if (!functions.has(key)) functions.set(key, { ...site, calls: 0, errors: 0, maxNs: 0 });
      const total = functions.get(key);
      total.calls += path.calls;
      total.errors += path.errors;
      total.maxNs = Math.max(total.maxNs, path.maxNs);
      const node = { ...site, calls: path.calls, children: [] };
      nodes[path.parent].children.push(node);
      nodes.push(node);
    }
  }
  return { functions: [...functions.values()].filter(({ calls }) => calls > 0), roots, detailed };
}

export function callsOfCase({ functions, roots, detailed }: Calls, name: string): Calls {
  const isOwn = ({ file }) => file.startsWith(`${name}/`);
  return {
    functions: functions.filter(isOwn).map((item) => ({ ...item, file: item.file.slice(name.length + 1) })),
    roots: roots.filter(isOwn),
    detailed: detailed.filter(isOwn),
  };
}

const byText = (a, b) => (a < b ? -1 : Number(a > b));

export function describeCalls({ functions, roots, detailed }: Calls) {
  const sites = functions
    .toSorted((a, b) => byText(a.file, b.file) || a.line - b.line || byText(a.name, b.name))
    .map(
      ({ file, line, name, calls, errors }) =>
        `${file}:${line} ${name} ×${calls}${errors ? `, ${errors} failed` : ''}\n`,
    );
  const details = detailed.map(({ name, details: { args = [], error } }) => {
    return `${name}(${args.join(', ')})${error ? ` threw ${error.type}: ${error.message}` : ''}\n`;
  });
  return {
    sites: sites.join(''),
    tree: describeTree(roots, ''),
    ...(details.length > 0 && { details: details.sort(byText).join('') }),
  };
}

function describeTree(nodes: TreeNode[], indent: string): string {
  return nodes
    .map(({ name, calls, children }) => `${indent}${name} ×${calls}\n${describeTree(children, `${indent}  `)}`)
    .sort(byText)
    .join('');
}
