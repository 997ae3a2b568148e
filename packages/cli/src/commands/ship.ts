import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_FILE, findRoot, readConfigFile } from '@kronicler/config/file/config-file';
import type { ShipOption } from '@kronicler/config/options/ship-option';
import { parseAddress } from '@kronicler/fleet/clickhouse/address';
import { schemaOf } from '@kronicler/fleet/clickhouse/tables';
import { type Delivery, type Destination, describeLoss } from '@kronicler/fleet/destination';
import { intervalMsOf, openDestinations, STANDARD_ENDPOINTS, shipOptionIn } from '@kronicler/fleet/destinations';
import { follow } from '@kronicler/fleet/follow';
import { namesEndpoint } from '@kronicler/fleet/otlp/settings';
import { formatDuration, parseDuration } from '@kronicler/text/duration';
import { countOf } from '@kronicler/text/figures';
import { toJson } from '@kronicler/text/json';
import { type Command, Failure } from '../command.ts';
import { type Input, UsageError } from '../input.ts';
import { asFailure, storeDirOf } from '../reader.ts';
import { DIR_FLAG } from '../reader-flags.ts';
import { print, warn } from '../terminal/screen.ts';
import { plain } from '../terminal/text.ts';

/** How long the last pass may take after Ctrl-C. */
const STOP_MS = 10_000;

export const command: Command = {
  usage: '[--to URL] [--otlp URL] [options]',
  about: `Sends what the store has gained to ClickHouse, where each call counts once however often this is run,
    or to an OpenTelemetry receiver. It creates ClickHouse's tables on first use.

    Without a URL it takes KRONICLER_SHIP and KRONICLER_OTLP, or "ship" in ${CONFIG_FILE}, or else
    OTEL_EXPORTER_OTLP_ENDPOINT. It follows OpenTelemetry's other variables too, such as that for delta temporality.
    KRONICLER_CLICKHOUSE_USER and KRONICLER_CLICKHOUSE_PASSWORD keep credentials out of \`ps\`.`,
  flags: {
    follow: { short: 'f', help: 'Keep shipping, through outages, until stopped' },
    interval: { value: 'TIME', help: 'With --follow: the time between passes (default: 30s)' },
    ...DIR_FLAG,
    json: { help: 'Print a line of JSON for each pass' },
    to: { group: 'ClickHouse', value: 'URL', help: 'Such as https://user:password@host:8443/kronicler' },
    'rollups-only': { group: 'ClickHouse', help: 'Send totals, histograms and trees, but no single calls' },
    schema: { group: 'ClickHouse', help: 'Print the SQL that creates the tables, and send nothing' },
    otlp: { group: 'OpenTelemetry', value: 'URL', help: 'An OTLP/HTTP receiver, such as http://localhost:4318' },
    slow: { group: 'OpenTelemetry', value: 'TIME', help: 'Calls that take this long become traces (default: 100ms)' },
    only: { group: 'OpenTelemetry', value: 'SIGNAL', choices: ['metrics', 'traces'], help: 'Send one signal alone' },
  },
  examples: [
    'kr ship --to http://localhost:8123',
    'kr ship --to https://clickhouse.internal:8443/timings --follow --rollups-only',
    'kr ship --otlp http://localhost:4318 --follow --slow 250ms',
  ],

  async run(input) {
    try {
      const option = optionOf(input);
      if (input.has('schema')) return printSchema(option);
      const dir = storeDirOf(input);
      if (!input.has('follow') && !existsSync(dir))
        throw new Failure(`there is no store in ${dir}. If the program ran in another folder, pass --dir.`);
      const intervalMs = intervalMsOf(option);
      const destinations = openDestinations(dir, option, process.env);
      for (const note of destinations.flatMap(({ notes = [] }) => notes)) warn(note);
      const done = input.has('follow')
        ? await keepShipping(input, destinations, intervalMs, dir)
        : await Promise.all(destinations.map((destination) => shipOnce(input, destination)));
      return done.every(Boolean) ? 0 : 1;
    } catch (error) {
      throw asFailure(error);
    }
  },
};

function optionOf(input: Input): ShipOption {
  const settled = shipOptionIn(process.env, readConfigFile(join(findRoot(process.cwd()), CONFIG_FILE))?.options.ship);
  if (!settled.to && namesEndpoint(process.env)) settled.otlp ??= STANDARD_ENDPOINTS;
  // A URL on the command line is the whole list of destinations.
  const option: ShipOption =
    input.has('to') || input.has('otlp') ? { ...settled, to: input.text('to'), otlp: input.text('otlp') } : settled;
  for (const flag of ['interval', 'slow'] as const)
    if (input.parsed(flag, parseDuration) !== undefined) option[flag] = input.text(flag);
  if (input.has('rollups-only')) option.rollupsOnly = true;
  if (input.has('only')) option.only = input.text('only') as ShipOption['only'];
  if (!option.to && !option.otlp && !input.has('schema'))
    throw new UsageError('say where to: kr ship --to http://localhost:8123');
  input.goesWith('interval', '--follow', input.has('follow'));
  input.goesWith('rollups-only', '--to', option.to);
  input.goesWith('slow', '--otlp', option.otlp);
  input.goesWith('only', '--otlp', option.otlp);
  return option;
}

function printSchema({ to }: ShipOption): number {
  const { database, cluster, nodes } = parseAddress(to || 'http://localhost', {});
  print(schemaOf(database, cluster, cluster !== undefined && nodes.length === 0).map((statement) => `${statement};\n`));
  return 0;
}

function describe({ rows, calls = 0, points = 0, spans = 0 }: Delivery): string | undefined {
  if (rows === undefined)
    return points + spans > 0 ? `${countOf(points, 'data point')} and ${countOf(spans, 'span')}` : undefined;
  const parts = [rows > 0 && countOf(rows, 'row'), calls > 0 && `the rollups of ${countOf(calls, 'call')}`];
  return parts.filter(Boolean).join(' and ') || undefined;
}

function report(input: Input, { location }: Destination, delivery: Delivery, error: Error | undefined): void {
  const [sent, loss] = [describe(delivery), describeLoss(delivery)];
  if (input.has('json')) print([toJson({ to: location, ...delivery, error: error?.message })]);
  else if (sent) print([plain(`Shipped ${sent} to ${location}.`)]);
  else if (!error && !input.has('follow')) print([plain(`Nothing new for ${location}.`)]);
  if (loss) warn(loss);
}

async function shipOnce(input: Input, destination: Destination): Promise<boolean> {
  const error = await destination.ship().then(
    () => undefined,
    (thrown: Error) => thrown,
  );
  await destination.close();
  report(input, destination, destination.takeDelivery(), error);
  if (error && !(asFailure(error) instanceof Failure)) throw error;
  if (error) warn(error.message);
  return !error;
}

function keepShipping(input: Input, destinations: Destination[], intervalMs: number, dir: string): Promise<boolean[]> {
  const stopping = new AbortController();
  // A second signal finds no listener, and ends the process at once.
  const signals = ['SIGINT', 'SIGTERM'].map((signal) => once(process, signal, { signal: stopping.signal }));
  void Promise.any(signals).then(() => {
    stopping.abort();
    setTimeout(() => destinations.map((destination) => destination.close()), STOP_MS).unref();
  });
  warn(`shipping ${dir} to ${destinations.map(({ location }) => location).join(' and ')}. Ctrl-C stops it.`);
  return Promise.all(
    destinations.map((destination) =>
      follow(destination, {
        intervalMs,
        stop: stopping.signal,
        report({ delivery, error, pauseMs }) {
          report(input, destination, delivery, error);
          if (error)
            warn(error.message + (pauseMs === undefined ? '' : ` Trying again in ${formatDuration(pauseMs * 1e6)}.`));
        },
      }),
    ),
  );
}
