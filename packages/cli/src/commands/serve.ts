import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { readFlag } from '@kronicler/config/environment';
import { isHostPattern, isToken, TOKEN_RULE } from '@kronicler/http/api/access';
import { handlerOver } from '@kronicler/http/api/handler';
import { QueryQueue } from '@kronicler/http/api/query-queue';
import { sourceQueries } from '@kronicler/http/api/source-queries';
import { type IngestHandler, ingestHandler } from '@kronicler/http/ingest/handler';
import { isOrigin } from '@kronicler/http/ingest/origins';
import { ownServer } from '@kronicler/http/own-server';
import type { Source } from '@kronicler/query';
import { parseDuration } from '@kronicler/text/duration';
import { type Command, Failure } from '../command.ts';
import { type Input, UsageError } from '../input.ts';
import { asFailure, openSource, sourceUrlOf, storeDirOf } from '../reader.ts';
import { DIR_FLAG, SOURCE_FLAG } from '../reader-flags.ts';
import { print, screenOf } from '../terminal/screen.ts';
import { plain } from '../terminal/text.ts';

const DEFAULT_PORT = 5766;
const PORTS_TRIED = 20;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|::1)$/i;

function readExposure(input: Input): { address: string; token?: string; hosts?: string[] } {
  const address = (input.text('host') ?? '127.0.0.1').replace(/^\[(.*)\]$/, '$1');
  const token = input.text('token') ?? readFlag(process.env, 'KRONICLER_TOKEN');
  const hosts = input.list('allow-host');
  if (token !== undefined && !isToken(token)) throw new UsageError(`the token must be ${TOKEN_RULE}.`);
  const wrong = hosts.find((host) => !isHostPattern(host));
  if (wrong !== undefined) {
    throw new UsageError(`--allow-host: "${wrong}" is not a name. Write it like admin.example.com, with no port.`);
  }
  const isLoopback = LOOPBACK.test(address);
  if (token === undefined && (!isLoopback || hosts.length > 0)) {
    const opening = isLoopback ? '--allow-host' : `--host ${address}`;
    throw new UsageError(
      `${opening} lets other machines in, so it needs a token. Set KRONICLER_TOKEN to ${TOKEN_RULE}.`,
    );
  }
  return { address, token, hosts: isLoopback || hosts.length > 0 ? hosts : undefined };
}

function readThresholds(input: Input): { warningMs?: number; criticalMs?: number } {
  const [warningMs, criticalMs] = ['warning', 'critical'].map((flag) =>
    input.parsed(flag, (text) => {
      const ms = parseDuration(text) / 1e6;
      if (ms === 0 || ms > 86_400_000) throw new RangeError('it must be above 0, and at most a day.');
      return ms;
    }),
  );
  if (warningMs && criticalMs && warningMs > criticalMs)
    throw new UsageError('--warning must not be above --critical.');
  return { warningMs, criticalMs };
}

function readIngest(input: Input, dir: string): IngestHandler | undefined {
  const origins = input.list('origin');
  if (origins.length > 0 && !input.has('ingest')) throw new UsageError('--origin is for --ingest, which is off.');
  const wrong = origins.find((origin) => !isOrigin(origin));
  if (wrong !== undefined) {
    throw new UsageError(`--origin: write "${wrong}" like https://shop.example, with no path or slash at the end.`);
  }
  return input.has('ingest') ? ingestHandler({ dir, origins }) : undefined;
}

/** A wrong address or password is reported at the start, rather than by the page. */
async function reachSource(input: Input): Promise<Source> {
  if (input.has('ingest')) throw new UsageError('--ingest writes to a local store, so it does not go with --source.');
  const source = await openSource(input);
  try {
    await source.runs({ run: '' });
    return source;
  } catch (error) {
    await source.close();
    throw asFailure(error);
  }
}

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new RangeError(`"${text}" is not a port: 0 to 65535.`);
  return Number(text);
}

/** A port that was not asked for gives way to the next. */
async function listen(server: Server, address: string, asked: number | undefined): Promise<number> {
  for (let port = asked ?? DEFAULT_PORT; ; port++) {
    try {
      await once(server.listen(port, address), 'listening');
      return (server.address() as AddressInfo).port;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
      if (asked === undefined && port < DEFAULT_PORT + PORTS_TRIED) continue;
      throw new Failure(`port ${port} is in use. Choose another with --port, or --port 0 for any.`);
    }
  }
}

export const command: Command = {
  usage: '[options]',
  about:
    'Serves the dashboard and its API, and keeps up with programs that are still writing. Only this machine can ' +
    'reach it, unless --host says otherwise, and that needs a token.',
  flags: {
    ...DIR_FLAG,
    ...SOURCE_FLAG,
    port: {
      value: 'PORT',
      short: 'p',
      help: `The port (default: ${DEFAULT_PORT}, or the next that is free; 0 for any)`,
    },
    warning: { value: 'TIME', help: 'Mark functions whose mean is above this (default: 200ms)' },
    critical: { value: 'TIME', help: 'Mark them as critical above this (default: 400ms)' },
    host: { group: 'Access', value: 'ADDRESS', help: 'The address to listen on (default: 127.0.0.1)' },
    token: { group: 'Access', value: 'TOKEN', help: 'Require this token; KRONICLER_TOKEN keeps it out of `ps`' },
    'allow-host': { group: 'Access', value: 'NAME', repeats: true, help: 'A name that the server is reached by' },
    ingest: { group: 'Browser capture', help: 'Take calls from pages, at /ingest' },
    origin: { group: 'Browser capture', value: 'URL', repeats: true, help: 'An origin whose pages may send calls' },
  },
  examples: [
    'kr serve',
    'kr serve --warning 50ms --critical 250ms',
    'kr serve --ingest --origin http://localhost:4173',
  ],

  async run(input) {
    const { address, token, hosts } = readExposure(input);
    const dir = storeDirOf(input);
    const authorize = token === undefined ? () => true : undefined;
    const options = { dir, token, authorize, hosts, ...readThresholds(input) };
    const fleet = sourceUrlOf(input) === undefined ? undefined : await reachSource(input);
    let queue: QueryQueue | undefined;
    const dashboard = handlerOver(options, (settings) => {
      if (fleet) return sourceQueries(fleet, settings);
      queue = new QueryQueue(settings);
      return queue;
    });
    const ingest = readIngest(input, dir);
    const server = createServer(ownServer(dashboard, ingest, hosts));
    const port = await listen(server, address, input.parsed('port', parsePort));
    // The store is read while the user turns to the browser.
    queue?.warm();

    const shown = /^(0\.0\.0\.0|::|)$/.test(address) ? 'localhost' : address.includes(':') ? `[${address}]` : address;
    const url = plain(`http://${shown}:${port}/`);
    const screen = screenOf(process.stdout);
    const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
    print([
      `Dashboard  ${screen.paint('cyan', url)}${token === undefined ? '' : ' (it will ask for the token)'}`,
      ...(ingest ? [`Ingest     ${url}ingest`] : []),
      `Metrics    ${url}metrics`,
      `Store      ${plain(fleet?.location ?? dir)}`,
      screen.paint('dim', 'Ctrl-C stops it.'),
    ]);
    await stopped;
    server.close();
    server.closeAllConnections();
    await Promise.all([dashboard.close(), ingest?.close()]);
    return 0;
  },
};
