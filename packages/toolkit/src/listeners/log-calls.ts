/** A listener that writes a line for each call. */

import { checkKeys } from '@kronicler/runtime/check-keys';
import type { Call } from '@kronicler/runtime/engine-api';
import { formatDuration } from '@kronicler/text/duration';
import { plain } from '@kronicler/text/plain-text';
import type { Listener } from './on-capture.ts';

/** Such as pino: it is given a call's fields, and its line of text. */
export interface Logger {
  info(fields: object, message: string): unknown;
}

export interface LogOptions {
  /** The default is `text`. A logger gets both. */
  format?: 'text' | 'json';
  /** A file to append to, a stream, or a logger. The default is the console. */
  to?: string | URL | { write(text: string): unknown } | Logger;
}

function asText(call: Call): string {
  const args = call.args ? `(${call.args.join(', ')})` : '';
  const notes = [
    `${call.name}${args}`,
    `total ${formatDuration(call.totalNs)}`,
    `self ${formatDuration(call.selfNs)}`,
    call.weight > 1 && `sampled, for ${call.weight} calls`,
    call.failed && (call.error ? `threw ${call.error.type}: ${call.error.message}` : 'threw'),
  ];
  return '  '.repeat(call.path.length - 1) + plain(notes.filter(Boolean).join('  '));
}

/** The start is text, since it does not fit a JSON number. */
function asFields(call: Call): object {
  return { ...call, depth: call.path.length - 1, startNs: String(call.startNs) };
}

/** Each call before its callees, and those in the order in which they began. */
function inTreeOrder(calls: Call[]): Call[] {
  const ids = new Set(calls.map(({ id }) => id));
  const callees = new Map<number, Call[]>();
  for (const call of calls.toSorted((a, b) => Number(b.startNs - a.startNs) || b.id - a.id)) {
    const caller = ids.has(call.parentId) ? call.parentId : 0;
    const siblings = callees.get(caller) ?? [];
    callees.set(caller, siblings);
    siblings.push(call);
  }
  const ordered: Call[] = [];
  const waiting = callees.get(0) ?? [];
  for (let call = waiting.pop(); call; call = waiting.pop()) {
    ordered.push(call);
    for (const callee of callees.get(call.id) ?? []) waiting.push(callee);
  }
  return ordered;
}

function writerFor(to: Exclude<LogOptions['to'], Logger>): (text: string) => unknown {
  if (to === undefined || to === (console as object)) return (text) => console.log(text);
  if (typeof to === 'string' || to instanceof URL) {
    return (text) => process.getBuiltinModule('node:fs').appendFileSync(to, `${text}\n`);
  }
  if (typeof to?.write === 'function') return (text) => to.write(`${text}\n`);
  throw new TypeError('logCalls: "to" must be a file, a stream with write(), or a logger with info().');
}

/** For `onCapture`. Text is indented by depth, with total and self time. */
export function logCalls(options: LogOptions = {}): Listener {
  checkKeys(options, ['format', 'to'], 'logCalls');
  const { format = 'text', to } = options;
  if (format !== 'text' && format !== 'json') throw new TypeError('logCalls: "format" must be "text" or "json".');
  const missing = (missed: number): string => `${missed} more calls were left out`;

  const logger = to as Logger | undefined;
  if (typeof logger?.info === 'function' && logger !== console) {
    return (calls, missed) => {
      // Under a key of their own, since loggers give "name" and "error" meanings.
      for (const call of inTreeOrder(calls)) logger.info({ call: asFields(call) }, asText(call));
      if (missed > 0) logger.info({ missed }, missing(missed));
    };
  }
  const write = writerFor(to as Exclude<LogOptions['to'], Logger>);
  return (calls, missed) => {
    const lines = inTreeOrder(calls).map((call) => (format === 'text' ? asText(call) : JSON.stringify(asFields(call))));
    if (missed > 0) lines.push(format === 'text' ? missing(missed) : JSON.stringify({ missed }));
    write(lines.join('\n'));
  };
}
