/** The folder that a relative store lies in: where the first process of a family started. */
import { type Environment, storeDir } from '@kronicler/config/environment';
import { addToChildren, type Spawn } from './children.ts';
import { isNodesOwn } from './genuine.ts';
import { isNode, loadBuiltIn, realProcess } from './host.ts';
import { atLoad, unpatched } from './patches.ts';

/** The name of the variable that a child process gets, and of the environment data that a thread gets. */
const KEY = 'KRONICLER_START_FOLDER';

const { getEnvironmentData, setEnvironmentData } = loadBuiltIn('node:worker_threads');
const path = loadBuiltIn('node:path');

function workingFolder(): string {
  const { cwd } = atLoad.process;
  try {
    if (isNodesOwn(cwd, 'wrappedCwd', ['internal/bootstrap/switches/does_own_process_state'])) return cwd();
    return unpatched(() => loadBuiltIn('node:fs').realpathSync.native('.'));
  } catch {
    // It was deleted, or may not be read.
    return realProcess.env.PWD ?? '/';
  }
}

export const cwd: string = workingFolder();
const inherited = (getEnvironmentData(KEY) as string | undefined) ?? realProcess.env[KEY];
const startFolder = inherited ?? cwd;

export function absoluteStoreDir(environment: Environment): string {
  return unpatched(() => path.resolve(startFolder, storeDir(environment)));
}

export function inheritedStoreDir(environment: Environment): string | undefined {
  return inherited && absoluteStoreDir(environment);
}

/** A child that starts in the right folder, or that has been given a store of its own, needs nothing. */
function variableFor({ cwd: given, envPairs }: Spawn): string | undefined {
  const variable = (name: string): string | undefined =>
    Array.prototype.find.call(envPairs, (pair: string) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
  const dir = storeDir({ KRONICLER_DIR: variable('KRONICLER_DIR') });
  const hasOrigin = (variable(KEY) ?? variable('KRONICLER_ORIGIN')) !== undefined;
  if (hasOrigin || dir !== storeDir(realProcess.env)) return undefined;
  const isElsewhere = unpatched(
    () => !path.isAbsolute(dir) && path.resolve(workingFolder(), given ?? '') !== startFolder,
  );
  return isElsewhere ? `${KEY}=${startFolder}` : undefined;
}

let isPassedOn = false;

/** Lets the threads and processes that this thread starts find its store. A program that only reads one does not. */
export function passOnStartFolder(): void {
  if (isPassedOn) return;
  isPassedOn = true;
  setEnvironmentData(KEY, startFolder);
  Reflect.deleteProperty(realProcess.env, KEY);
  if (isNode) unpatched(() => addToChildren(variableFor));
}
