import { openStore, slowest, stats, tree } from '@kronicler/query';

async function ask(dir, question) {
  const source = openStore(dir);
  try {
    return await question(source);
  } finally {
    source.close();
  }
}

export async function readStore(dir) {
  const [all, { roots }] = await ask(dir, async (source) => [await stats(source), await tree(source)]);
  return {
    ...all,
    roots,
    named: (name) => all.functions.find((found) => found.name === name),
    /** Each call of the function, with the calls made inside it. */
    async callsOf(name) {
      const functions = all.functions.filter((found) => found.name === name);
      return (await ask(dir, (source) => slowest(source, { functions }, { limit: 100 }))).calls;
    },
  };
}

/** A tree as nested objects, keyed `name ×calls`. */
export function outline(nodes) {
  return Object.fromEntries(nodes.map(({ name, calls, children }) => [`${name} ×${calls}`, outline(children)]));
}

/** The store, once `isReady` says yes to it. */
export async function storeWhen(dir, isReady) {
  for (const deadline = Date.now() + 60_000; ; await new Promise((resolve) => setTimeout(resolve, 100))) {
    const store = await readStore(dir).catch((error) => (Date.now() > deadline ? Promise.reject(error) : undefined));
    if (store && isReady(store)) return store;
    if (Date.now() > deadline) throw new Error(`The store never got there: ${JSON.stringify(outline(store.roots))}`);
  }
}
