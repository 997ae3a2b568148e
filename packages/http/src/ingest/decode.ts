/** Turns the bytes that anybody may have sent into a batch that is safe to store, or refuses them. */
import type { Batch } from '@kronicler/runtime/browser/wire';
import { maskName } from '@kronicler/runtime/engine/details/secrets';
import { PATH_RECURSIVE, PATH_TRUNCATED, ROW_ERROR, ROW_RETURNED_PROMISE } from '@kronicler/store/rows';
import { Refusal } from '../refusal.ts';

/** Twice what a page sends at most. */
export const MAX_BATCH_ROWS = 16_384;
const MAX_NAME_LENGTH = 1024;
const MAX_LABEL_LENGTH = 214;
const MAX_TIME_US = 366 * 86_400e6;
const MAX_CALLS = 2 ** 40;
const MAX_WEIGHT = 2 ** 16;
/** A batch is an object that holds lists of lists. */
const MAX_NESTING = 8;

function refuse(problem: string): never {
  throw new Refusal(400, `This is not a batch of calls: ${problem}.`);
}

/** Looks before parsing, since a megabyte of brackets would take many more to hold. */
function checkNesting(bytes: Uint8Array): void {
  let depth = 0;
  let inText = false;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (inText) {
      if (byte === 0x5c) at++;
      else if (byte === 0x22) inText = false;
    } else if (byte === 0x22) inText = true;
    else if (byte === 0x5d || byte === 0x7d) depth--;
    else if ((byte === 0x5b || byte === 0x7b) && ++depth > MAX_NESTING) refuse('it is nested too deeply');
  }
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  checkNesting(bytes);
  try {
    return Object(JSON.parse(new TextDecoder().decode(bytes)));
  } catch {
    return refuse('it is not JSON');
  }
}

function whole(value: unknown, least: number, most: number, what: string): number {
  const fits = Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
  return fits ? (value as number) : refuse(`${what} must be a whole number from ${least} to ${most}`);
}

/** Cut to length, with half of a surrogate pair mended as storing it would. */
function text(value: unknown, length: number, what: string): string {
  return typeof value === 'string' ? Buffer.from(value.slice(0, length)).toString() : refuse(`${what} must be text`);
}

/** A page may name a span for the URL that it fetches. */
function nameOf(value: unknown, what: string): string {
  return text(maskName(text(value, 2 * MAX_NAME_LENGTH, what)), MAX_NAME_LENGTH, what);
}

function table<Row>(value: unknown, what: string, read: (fields: unknown[], index: number) => Row): Row[] {
  if (!Array.isArray(value)) refuse(`${what} must be a list`);
  if (value.length > MAX_BATCH_ROWS) throw new Refusal(413, `A batch may hold ${MAX_BATCH_ROWS} ${what} at most.`);
  return value.map((fields, index) =>
    Array.isArray(fields) ? read(fields, index) : refuse(`each of the ${what} must be a list`),
  );
}

/** Throws a `Refusal`, and nothing else. Fields that a later release adds are ignored. */
export function decodeBatch(bytes: Uint8Array): Batch {
  const given = parse(bytes);
  if (given.v !== 1) refuse('"v" must be 1. If the page is newer than this server, upgrade Kronicler here');
  const nowUs = whole(given.nowUs, 0, MAX_TIME_US, 'nowUs');
  const sites: Batch['sites'] = table(given.sites, 'sites', ([file, name, line, marked, untimed, failed]) => [
    nameOf(file, "a site's file"),
    nameOf(name, "a site's name") || refuse("a site's name is empty"),
    whole(line, 0, 2 ** 31, "a site's line"),
    whole(marked, 0, 1, "a site's mark"),
    whole(untimed, 0, MAX_CALLS, "a site's untimed calls"),
    whole(failed, 0, MAX_CALLS, "a site's failed calls"),
  ]);
  const paths: Batch['paths'] = table(given.paths, 'paths', ([parent, site, flags], index) => [
    whole(parent, 0, index, "a path's parent"),
    whole(site, 1, sites.length, "a path's site"),
    whole(flags, 0, 127, "a path's flags") & (parent ? PATH_RECURSIVE : PATH_TRUNCATED),
  ]);
  const rows: Batch['rows'] = table(given.rows, 'rows', (fields) => {
    const id = whole(fields[2], 1, Number.MAX_SAFE_INTEGER, "a row's id");
    const startUs = whole(fields[4], 0, nowUs, "a row's start");
    // Each time is rounded on its own, so they may disagree by a microsecond.
    const durationUs = whole(fields[5], 0, nowUs - startUs + 1, "a row's duration");
    return [
      whole(fields[0], 1, paths.length, "a row's path"),
      whole(fields[1], 0, 127, "a row's flags") & (ROW_ERROR | ROW_RETURNED_PROMISE),
      id,
      whole(fields[3], 0, id - 1, "a row's caller"),
      startUs,
      durationUs,
      Math.min(durationUs, whole(fields[6], 0, MAX_TIME_US, "a row's self time")),
      Math.min(durationUs, whole(fields[7], 0, MAX_TIME_US, "a row's busy time")),
      whole(fields[8], 1, MAX_WEIGHT, "a row's weight"),
    ];
  });
  return {
    v: 1,
    service: text(given.service, MAX_LABEL_LENGTH, 'service'),
    release: text(given.release, MAX_LABEL_LENGTH, 'release'),
    page: text(given.page, 32, 'page'),
    nowUs,
    dropped: whole(given.dropped, 0, MAX_CALLS, 'dropped'),
    sites,
    paths,
    rows,
  };
}
