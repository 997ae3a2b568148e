/** The one place where a command gets its `Source`. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { DEFAULT_DIR, readFlag } from '@kronicler/config/environment';
import { type Filter, openStore, type Source, StoreError, totals } from '@kronicler/query';
import { toJson } from '@kronicler/text/json';
import { Failure } from './command.ts';
import { type Input, UsageError } from './input.ts';
import { readFilter } from './reader-flags.ts';
import { print, type Screen, screenOf } from './terminal/screen.ts';

export interface Reader {
  source: Source;
  filter: Filter;
  screen: Screen;
  json: boolean;
  /** The command's NAME argument, which is part of `filter`. */
  name?: string;
}

/** Unless one is named, the store in the working directory, or above it as far as the project's root. */
export function storeDirOf(input: Input): string {
  const named = input.text('dir') ?? readFlag(process.env, 'KRONICLER_DIR');
  // A project's folder stands for the store inside it.
  if (named !== undefined) return storeWithin(resolve(named));
  for (let dir = process.cwd(); ; dir = dirname(dir)) {
    if (existsSync(join(dir, DEFAULT_DIR))) return join(dir, DEFAULT_DIR);
    if (existsSync(join(dir, 'package.json')) || dirname(dir) === dir) return resolve(DEFAULT_DIR);
  }
}

export function storeWithin(dir: string): string {
  return existsSync(join(dir, DEFAULT_DIR)) ? join(dir, DEFAULT_DIR) : dir;
}

/** The ClickHouse server to read, unless it is a store. --dir outranks KRONICLER_SOURCE. */
export function sourceUrlOf(input: Input): string | undefined {
  if (input.has('source') && input.has('dir')) throw new UsageError('give --source or --dir, not both.');
  return input.text('source') ?? (input.has('dir') ? undefined : readFlag(process.env, 'KRONICLER_SOURCE'));
}

export async function openSource(input: Input): Promise<Source> {
  const url = sourceUrlOf(input);
  if (url === undefined) return openStore(storeDirOf(input));
  try {
    return (await import('@kronicler/fleet')).openFleet(url, process.env);
  } catch (error) {
    throw asFailure(error);
  }
}

/** The query package refuses what is past its limits with a `RangeError`. */
export function asFailure(error: unknown): unknown {
  return error instanceof StoreError || error instanceof RangeError ? new Failure(error.message) : error;
}

type Work = (reader: Reader) => Promise<number>;

/** Opens the source for `work`, and closes it after. */
export async function withReader(input: Input, work: Work): Promise<number> {
  const filter = readFilter(input);
  const source = await openSource(input);
  try {
    return await work({ source, filter, screen: screenOf(process.stdout), json: input.has('json') });
  } catch (error) {
    throw asFailure(error);
  } finally {
    await source.close();
  }
}

/** The same, for a command that takes a NAME. */
export function withNamedReader(input: Input, work: Work): Promise<number> {
  const [name] = input.arguments;
  if (name === undefined) return withReader(input, work);
  return withReader(input, async (reader) => work({ ...reader, name, filter: await narrow(reader, name) }));
}

/** NAME is a name or pattern, or else `FILE#NAME`, or else the last part of a name: `save` for `Orders.save`. */
async function narrow({ source, filter }: Reader, name: string): Promise<Filter> {
  const named = (pattern: string): Filter => ({ ...filter, names: [...(filter.names ?? []), pattern] });
  const [, file, inFile] = /^([^#]*[^#. ])#(.+)$/s.exec(name) ?? [];
  const readings = [named(name), ...(file ? [{ ...named(inFile), files: [file] }] : []), named(`*.${name}`)];
  for (const reading of readings) {
    const { matched } = await totals(source, { ...reading, errorsOnly: undefined, minDurationNs: undefined });
    if (matched > 0) return reading;
  }
  return readings[0];
}

export function printJson(value: unknown): void {
  print([toJson(value, process.stdout.isTTY ? 2 : undefined)]);
}

/** `--limit`, or for a terminal `onScreen`. A pipe or JSON gets everything. */
export function limitOf(input: Input, onScreen: number): number {
  return input.count('limit') ?? (process.stdout.isTTY && !input.has('json') ? onScreen : Number.POSITIVE_INFINITY);
}
