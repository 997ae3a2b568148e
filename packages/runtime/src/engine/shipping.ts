/** Ships the store from a thread of its own, when the environment or the config file asks for that. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { getEnvironmentData, setEnvironmentData, Worker } from 'node:worker_threads';
import { type Environment, readFlag, readSwitch } from '@kronicler/config/environment';
import { SHIPPER_ENDED, SHIPPER_RUNNING, type ShipperSetup } from '@kronicler/config/shipper-setup';
import { describeError, warn } from '@kronicler/config/warning';
import { findFleetProgram } from './fleet-program.ts';
import { settings, surroundings } from './probes/start-up.ts';

/** Threads inherit it, so those that this one starts do not ship too. */
const STARTED = 'kronicler.shipper.v1';
/** The shipper keeps a server's failures to itself, so the failure to load it is the only one that arrives here. */
const LOADER = `const { workerData } = require('node:worker_threads');
import(workerData.program).then((fleet) => fleet.shipFromApplication(workerData));`;

/** What Node itself reads from a thread's environment to find a package or to reach a server. */
const READ_BY_NODE = /^((HTTPS?|NO)_PROXY|NODE_(USE_ENV_PROXY|USE_SYSTEM_CA|TLS_REJECT_UNAUTHORIZED|PATH))$/i;

let shipper: { worker: Worker; state: Int32Array } | undefined;

function exists(path: string): boolean {
  try {
    return existsSync(path);
  } catch {
    // Node's permission model forbids the look.
    return false;
  }
}

/** The project's config file, if it may have the option. The shipper parses it. */
function configWithShip(): string | undefined {
  for (let dir = surroundings.cwd; ; dir = dirname(dir)) {
    const path = join(dir, 'kronicler.config.json');
    if (exists(path)) return /"\0?s\0?h\0?i\0?p\0?"/.test(readFileSync(path, 'latin1')) ? path : undefined;
    if (dir === dirname(dir) || exists(join(dir, 'package.json'))) return undefined;
  }
}

/** Lets the shipper reach what the application can. It has no NODE_OPTIONS, so preloads do not run again. */
function threadEnvironment(): Environment {
  // The agent knows of a proxy however it was switched on: by a variable, a flag or a call.
  const agent = process.getBuiltinModule('node:http').globalAgent as { options?: { proxyEnv?: Environment } };
  const proxy = agent.options?.proxyEnv;
  const given: Environment = { ...surroundings.environment, ...(proxy && { ...proxy, NODE_USE_ENV_PROXY: '1' }) };
  const isRefused = !proxy && process.execArgv.includes('--no-use-env-proxy');
  if (isRefused) given.NODE_USE_ENV_PROXY = undefined;
  return Object.fromEntries(Object.entries(given).filter(([key, value]) => value && READ_BY_NODE.test(key)));
}

function start(): void {
  const { environment, cwd } = surroundings;
  if (getEnvironmentData(STARTED) || readSwitch(environment, 'KRONICLER_SHIP') === false) return;
  const configFile = configWithShip();
  if (!configFile && !readFlag(environment, 'KRONICLER_SHIP') && !readFlag(environment, 'KRONICLER_OTLP')) return;
  setEnvironmentData(STARTED, true);
  if (!settings.worker) throw new Error('KRONICLER_WORKER is off, and shipping needs a thread. Run `kr ship` instead');
  const program = findFleetProgram(cwd);

  const flags = Object.entries(environment).filter(([key]) => /^(KRONICLER|OTEL)_/.test(key));
  const state = new Int32Array(new SharedArrayBuffer(4));
  const workerData: ShipperSetup = {
    program,
    dir: settings.dir,
    configFile,
    environment: Object.fromEntries(flags),
    state,
  };
  const options = { eval: true, workerData, execArgv: [], env: threadEnvironment(), stdout: true, stderr: true };
  const worker = new Worker(LOADER, { ...options, name: 'kronicler shipper' });
  worker.on('error', (error) => warn(`the shipper stopped (${describeError(error)}). Calls stay in the local store.`));
  worker.on('exit', () => Atomics.store(state, 0, SHIPPER_ENDED));
  worker.unref();
  shipper = { worker, state };
}

export function startShipping(): void {
  try {
    start();
  } catch (error) {
    warn(`cannot ship: ${describeError(error)}. Calls stay in the local store.`);
  }
}

/** Call it once the last calls are in the store. It does not wait for a server that is known to be failing. */
export function shipAtExit(): void {
  if (!shipper || settings.shipExitMs === 0) return;
  shipper.worker.postMessage(null);
  if (Atomics.wait(shipper.state, 0, SHIPPER_RUNNING, settings.shipExitMs) !== 'timed-out') return;
  warn('exiting before the last calls were shipped. The next shipper of this store will send them.');
}
