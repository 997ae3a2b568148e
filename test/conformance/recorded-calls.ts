/** What a store holds of each case, as the text of `expected.txt`. */
import { type FunctionStats, openStore, type Row, rowOf, stats, type TreeNode, tree } from '@kronicler/query';

export interface Calls {
  functions: FunctionStats[];
  roots: TreeNode[];
  /** The rows that have arguments or an error. */
  detailed: Row[];
}

export async function readCalls(dir: string): Promise<Calls> {
  const store = openStore(dir);
  try {
    const { functions, dropped } = await stats(store);
    if (dropped > 0) throw new Error(`${dropped} calls were dropped.`);
    const detailed = [];
    for (const chunk of store.rows({}).chunks) for (const row of chunk.details.keys()) detailed.push(rowOf(chunk, row));
    return { functions, roots: (await tree(store)).roots, detailed };
  } finally {
    store.close();
  }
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
