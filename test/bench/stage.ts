/** A scratch project in which the programs beside this file run, as a user's would. */
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPeers } from '../support/peers.ts';
import { krJson, linkPackage, makeProject, NODE, removeFolder, start } from '../support/project.ts';
import { rewriteFile } from '../support/rewrite.ts';

const PEERS = {
  '@opentelemetry/api': '1',
  '@opentelemetry/context-async-hooks': '2',
  '@opentelemetry/sdk-metrics': '2',
  '@opentelemetry/sdk-trace-base': '2',
  'prom-client': '15',
  express: '5',
  fastify: '5',
  acorn: '8',
  marked: '15',
};

export async function withStage(use) {
  const peers = join(installPeers('bench-capture', PEERS), 'node_modules');
  const dir = makeProject();
  cpSync(join(import.meta.dirname, 'programs'), dir, { recursive: true });
  for (const name of Object.keys(PEERS)) linkPackage(dir, name, join(peers, name));
  const clearStore = () => removeFolder(join(dir, '.kronicler_data'));

  try {
    await use({
      dir,
      peers,
      clearStore,
      /** Writes `to`: the file `from` as a plugin with these options would leave it. */
      instrument(from, to, options = {}) {
        writeFileSync(join(dir, to), rewriteFile(dir, from, readFileSync(join(dir, from), 'utf8'), options));
      },
      /** Runs a program with an empty store, and returns the JSON that it prints. */
      async run(args, { env, node = NODE } = {}) {
        clearStore();
        const { code, stdout, stderr } = await start(node, args, { cwd: dir, env }).done;
        if (code !== 0 || stderr !== '') throw new Error(`${args.join(' ')} exited with ${code}:\n${stderr}`);
        return JSON.parse(stdout);
      },
      stats: () => krJson(dir, ['stats']),
    });
  } finally {
    removeFolder(dir);
  }
}

/** Measures each case in turn, `rounds` times over, so that all meet the same noise. Gives each case's results. */
export async function inTurns(rounds, cases) {
  const results = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(cases)) results[name].push(await measure());
  }
  return results;
}
