/**
 * Gives a variable to child processes without putting it in `process.env`, where the program would see it. It is added
 * to the finished list that Node hands to the system.
 */
import { binding } from './genuine.ts';
import { loadBuiltIn, realProcess } from './host.ts';

/** What Node has made of a call to any function of `child_process`. */
export interface Spawn {
  file: string;
  args?: string[];
  cwd?: string;
  envPairs?: string[];
}

interface Spawner {
  spawn(options: Spawn): unknown;
}

const RUNS_JAVASCRIPT = /(^|[\s"'/\\;&|(])(node|nodejs|npm|npx|pnpm|yarn|tsx|bun|deno)(\.exe|\.cmd)?($|[\s"'])/;

/** `variableFor` gives `NAME=value`, or nothing. It is not asked about a command that runs no JavaScript. */
export function addToChildren(variableFor: (spawn: Spawn) => string | undefined): void {
  function amend(options: Spawn): Spawn {
    const { file, args = [], envPairs } = options;
    const runsJavaScript = file === realProcess.execPath || RUNS_JAVASCRIPT.test(Array.prototype.join.call(args, ' '));
    const variable = envPairs && runsJavaScript && variableFor(options);
    if (variable) Array.prototype.push.call(envPairs, variable);
    return options;
  }

  // Node announces a child just before it calls that child's `spawn`.
  loadBuiltIn('node:diagnostics_channel').subscribe('child_process', (message) => {
    const child = (message as { process: Spawner }).process;
    const spawn = (options: Spawn): unknown => {
      Reflect.deleteProperty(child, 'spawn');
      return child.spawn(amend(options));
    };
    Reflect.defineProperty(child, 'spawn', { value: spawn, writable: true, configurable: true });
  });

  // It announces none that it waits for.
  const waiting = binding('spawn_sync') as Spawner | undefined;
  const spawn = waiting?.spawn;
  if (spawn) Reflect.set(waiting, 'spawn', (options: Spawn) => Reflect.apply(spawn, waiting, [amend(options)]));
}
