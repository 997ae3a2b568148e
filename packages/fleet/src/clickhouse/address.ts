/** Reads the URL of a ClickHouse server. No message repeats any of it, since a mistyped one may hold a password anywhere. */
import { type Environment, readFlag } from '@kronicler/config/environment';
import { decoded } from '@kronicler/text/url-text';
import { FleetError } from '../fleet-error.ts';

export interface Address {
  origin: string;
  /** The origin and the database: safe to show. */
  location: string;
  database: string;
  username: string;
  password: string;
  /** For creating the tables: the cluster, and the origins of its other servers if it has no Keeper. */
  cluster?: string;
  nodes: string[];
  /** A file of certificates to trust. */
  caFile?: string;
  compress: boolean;
}

const EXAMPLE = 'https://user:password@host:8443/kronicler';
const PARAMETERS = ['user', 'password', 'database', 'cluster', 'nodes', 'ca', 'compress'];
const NAME = /^[A-Za-z_][\w-]{0,127}$/;

function refuse(problem: string): never {
  throw new FleetError(`The ClickHouse URL ${problem}`, true);
}

export function parseAddress(text: string, environment: Environment): Address {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  const escapeHint = 'In a password, write / ? # as %2F %3F %23, or set KRONICLER_CLICKHOUSE_PASSWORD instead.';
  if (!url || url.hash || url.pathname.includes('@') || /^[^=]*@/.test(url.search)) {
    refuse(`must look like ${EXAMPLE}. ${escapeHint}`);
  }
  if (!/^https?:$/.test(url.protocol)) {
    refuse(`must begin with http:// or https://, and name the HTTP port (usually 8123 or 8443), as in ${EXAMPLE}.`);
  }
  const given = new Map([...url.searchParams].map(([key, value]) => [key.toLowerCase(), value]));
  if ([...given.keys()].some((key) => !PARAMETERS.includes(key))) {
    refuse(`has an unknown parameter. It takes ${PARAMETERS.join(', ')}.`);
  }
  const database = given.get('database') ?? (url.pathname.replace(/^\/|\/$/g, '') || 'kronicler');
  const cluster = given.get('cluster');
  for (const [what, name] of Object.entries({ database, cluster })) {
    if (name !== undefined && !NAME.test(name)) refuse(`names a ${what} that is not made of letters, digits, _ and -.`);
  }
  const nodes = (given.get('nodes')?.split(',') ?? []).map((node) => `${url.protocol}//${node.trim()}`);
  if (nodes.some((node) => !URL.canParse(node)) || (nodes.length > 0 && !cluster)) {
    refuse('must list nodes beside a cluster, as in ?cluster=main&nodes=second:8123,third:8123.');
  }
  const compress = given.get('compress')?.toLowerCase();
  if (compress !== undefined && !/^(true|false|1|0|on|off)$/.test(compress)) refuse('takes compress=true or false.');
  const isLoopback = /^(localhost|127\.[\d.]+|\[::1\])$/.test(url.hostname);
  return {
    origin: url.origin,
    location: `${url.origin}/${database}`,
    database,
    username:
      decoded(url.username) || given.get('user') || readFlag(environment, 'KRONICLER_CLICKHOUSE_USER') || 'default',
    password:
      decoded(url.password) || given.get('password') || readFlag(environment, 'KRONICLER_CLICKHOUSE_PASSWORD') || '',
    cluster,
    nodes: nodes.map((node) => new URL(node).origin),
    caFile: given.get('ca'),
    compress: compress === undefined ? !isLoopback : /^(true|1|on)$/.test(compress),
  };
}
