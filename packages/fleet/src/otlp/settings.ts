/** Where and how each signal is sent: Kronicler's own URL, and OpenTelemetry's OTEL_EXPORTER_OTLP_* variables. */
import { type Environment, readFlag } from '@kronicler/config/environment';
import { decoded } from '@kronicler/text/url-text';
import { readCertificates } from '../certificates.ts';
import { FleetError } from '../fleet-error.ts';
import type { Receiver, Signal } from './receiver.ts';

export interface OtlpSettings {
  receivers: Partial<Record<Signal, Receiver>>;
  isDelta: boolean;
  /** What was asked for and will not be done. The variables may be meant for the program's own exporter. */
  notes: string[];
}

interface Variable {
  name: string;
  value: string;
}

const PREFIX = 'OTEL_EXPORTER_OTLP_';
const SIGNALS: Signal[] = ['metrics', 'traces'];
const DEFAULT_TIMEOUT_MS = 10_000;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
/** Blanking a shorter value, such as a tenant's number, would only garble the message. */
const SHORTEST_SECRET = 4;

function variable(environment: Environment, key: string): Variable | undefined {
  const name = PREFIX + key.toUpperCase();
  const value = readFlag(environment, name);
  return value === undefined ? undefined : { name, value };
}

export function namesEndpoint(environment: Environment): boolean {
  return ['', ...SIGNALS.map((signal) => `${signal}_`)].some((scope) => variable(environment, `${scope}endpoint`));
}

function urlOf({ name, value }: Variable): URL {
  const url = URL.canParse(value.trim()) ? new URL(value.trim()) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.hash && !`${url.pathname}${url.search}`.includes('@')) return url;
  throw new FleetError(`${name} must look like http://localhost:4318. Put credentials in ${PREFIX}HEADERS.`, true);
}

function headersOf(lists: (Variable | undefined)[]): Headers {
  const headers = new Headers();
  for (const list of lists) {
    for (const pair of list?.value.split(',').filter((each) => each.trim()) ?? []) {
      const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
      try {
        headers.set(name.trim(), decoded(value).trim());
      } catch {
        throw new FleetError(`${list?.name} must be a list such as api-key=SECRET,team=web.`, true);
      }
    }
  }
  return headers;
}

/** The first of `choices` serves where the variable is unset, or has another value. */
function choose(given: Variable | undefined, choices: string[], notes: string[]): string {
  const word = given?.value.toLowerCase() ?? choices[0];
  if (choices.includes(word)) return word;
  notes.push(`${given?.name}=${word} is not supported, so ${choices[0]} is used. It takes ${choices.join(' or ')}.`);
  return choices[0];
}

function timeoutOf(given: Variable | undefined, notes: string[]): number {
  if (!given) return DEFAULT_TIMEOUT_MS;
  // Zero is no limit.
  if (/^\d+$/.test(given.value)) return Math.min(Number(given.value) || Infinity, LONGEST_TIMEOUT_MS);
  notes.push(`${given.name} must be a whole number of milliseconds, so ${DEFAULT_TIMEOUT_MS} is used.`);
  return DEFAULT_TIMEOUT_MS;
}

function tlsOf(setting: (key: string) => Variable | undefined): Receiver['tls'] {
  const [ca, cert, key] = ['certificate', 'client_certificate', 'client_key'].map((each) => {
    const file = setting(each);
    return file && readCertificates(file.value, file.name);
  });
  if (!cert !== !key) throw new FleetError(`${PREFIX}CLIENT_CERTIFICATE and ${PREFIX}CLIENT_KEY go together.`, true);
  return ca || cert ? { ca, cert, key } : undefined;
}

function receiverOf(
  signal: Signal,
  base: string | true,
  environment: Environment,
  notes: string[],
): Receiver | undefined {
  const ofSignal = variable(environment, `${signal}_endpoint`);
  const endpoint =
    base === true ? (ofSignal ?? variable(environment, 'endpoint')) : { name: 'The OTLP URL', value: base };
  if (!endpoint) return undefined;
  const url = urlOf(endpoint);
  const location = url.origin + url.pathname.replace(/(\/v1\/(metrics|traces))?\/?$/, '');
  const target = (endpoint === ofSignal ? url.origin + url.pathname : `${location}/v1/${signal}`) + url.search;
  // The signal's own variables then describe another receiver, whose credentials must not come here.
  const isElsewhere = ofSignal && !(URL.canParse(ofSignal.value) && new URL(ofSignal.value).origin === url.origin);
  if (ofSignal && ofSignal !== endpoint && ofSignal.value !== target) {
    notes.push(
      `${signal} go to ${location}, which outranks ${ofSignal.name}. To follow the variable, give "on" for the OTLP URL.`,
    );
  }
  const own = (key: string): Variable | undefined =>
    isElsewhere ? undefined : variable(environment, `${signal}_${key}`);
  const setting = (key: string): Variable | undefined => own(key) ?? variable(environment, key);

  const protocol = setting('protocol');
  if (base === true && protocol?.value.toLowerCase() === 'grpc') {
    throw new FleetError(
      `${protocol.name} is grpc, which Kronicler does not speak. ` +
        "Give it the receiver's HTTP address, usually on port 4318, in --otlp or KRONICLER_OTLP.",
      true,
    );
  }
  choose(protocol, ['http/protobuf'], notes);
  const headers = headersOf([variable(environment, 'headers'), own('headers')]);
  const password = decoded(url.password);
  if (url.username)
    headers.set('authorization', `Basic ${Buffer.from(`${decoded(url.username)}:${password}`).toString('base64')}`);
  const values = [
    ...url.searchParams.values(),
    ...[...headers.values()].map((value) => value.replace(/^(Basic|Bearer|Api-Token) /i, '')),
  ];
  return {
    location,
    url: target,
    headers,
    secrets: [password, ...values.filter(({ length }) => length >= SHORTEST_SECRET)],
    gzip: choose(setting('compression'), ['gzip', 'none'], notes) === 'gzip',
    timeoutMs: timeoutOf(setting('timeout'), notes),
    tls: url.protocol === 'https:' ? tlsOf(setting) : undefined,
  };
}

/** `base` is Kronicler's own URL, or `true` for the endpoints that the variables name. */
export function readOtlpSettings(
  base: string | true,
  only: Signal | undefined,
  environment: Environment,
): OtlpSettings {
  const notes: string[] = [];
  const receivers: OtlpSettings['receivers'] = {};
  for (const signal of only ? [only] : SIGNALS) receivers[signal] = receiverOf(signal, base, environment, notes);
  if (!receivers.metrics && !receivers.traces) {
    const names = `${PREFIX}ENDPOINT or ${PREFIX}${(only ?? 'metrics').toUpperCase()}_ENDPOINT`;
    throw new FleetError(`OTLP has no endpoint. Give its URL, or set ${names}.`, true);
  }
  const ofMetrics = (key: string, choices: string[]): string =>
    choose(receivers.metrics && variable(environment, `metrics_${key}`), choices, notes);
  ofMetrics('default_histogram_aggregation', ['explicit_bucket_histogram']);
  // For counters and histograms, lowmemory means deltas too.
  const isDelta = ofMetrics('temporality_preference', ['cumulative', 'delta', 'lowmemory']) !== 'cumulative';
  return { receivers, isDelta, notes: [...new Set(notes)] };
}
