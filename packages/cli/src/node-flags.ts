/** Node's and V8's flags change with every version, so the Node that will get them is asked. */
import { spawnSync } from 'node:child_process';

/** V8 takes a value only after `=`. */
type FlagKind = 'unknown' | 'switch' | 'valued' | 'v8-valued';

/** Node answers before it starts any JavaScript, in a few milliseconds. */
function ask(args: string[], env: NodeJS.ProcessEnv = {}): { status: number | null; stderr: string } {
  const options = { env: { ...process.env, NODE_OPTIONS: '', ...env }, encoding: 'utf8' } as const;
  return spawnSync(process.execPath, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
}

export function kindOfFlag(word: string): FlagKind {
  const name = word.replace(/=.*/s, '');
  if (name !== word && process.allowedNodeEnvironmentFlags.has(word)) return 'valued';
  // Alone, one is a switch and the other lists the project's scripts.
  if (/^(-p|--print|--run)$/.test(name)) return 'valued';
  const { stderr } = ask(['--version', name]);
  if (/illegal value for flag/.test(stderr)) return 'v8-valued';
  if (/requires an argument/.test(stderr)) return 'valued';
  return /bad option/.test(stderr) ? 'unknown' : 'switch';
}

/** Whether Node, with the permissions that these flags give, can load the file. */
export function mayLoad(flags: string[], file: string): boolean {
  const permissions = flags.flatMap((word, at) => {
    if (!/^--((experimental-)?permission|allow-fs-read(=.*)?)$/s.test(word)) return [];
    return word === '--allow-fs-read' ? [`${word}=${flags[at + 1]}`] : [word];
  });
  if (!permissions.some((word) => word.endsWith('permission'))) return true;
  const env = { NODE_OPTIONS: process.env.NODE_OPTIONS, KRONICLER_ENABLED: 'false' };
  return !/ERR_ACCESS_DENIED/.test(ask([...permissions, '--require', file, '--eval', '0'], env).stderr);
}
