/** Slow calls as ExportTraceServiceRequests. Ids come from the rows, so a trace that is sent twice is the same trace. */
import { createHash } from 'node:crypto';
import type { Call, SlowTree } from '@kronicler/query';
import { type Attributes, attributes, functionAttributes, ofResource } from './attributes.ts';
import { fixed, message, string, varint } from './protobuf.ts';

const INTERNAL = 1;
const STATUS_ERROR = 2;

function idOf(bytes: number, ...parts: (string | number)[]): Buffer {
  return createHash('sha256').update(parts.join(' ')).digest().subarray(0, bytes);
}

function event(name: string, atNs: bigint, given: Attributes = {}): Buffer {
  return message(11, fixed(1, atNs), string(2, name), ...attributes(3, given));
}

function span({ stream, number, call: root, callers, omitted }: SlowTree, call: Call): Buffer {
  const { startNs } = call;
  const { error, marks = [], args, cpu } = call.details ?? {};
  const endNs = startNs + BigInt(call.durationNs);
  const isRoot = call === root;
  const thrown = error && {
    'exception.type': error.type,
    'exception.message': error.message,
    'exception.stacktrace': error.stack,
  };
  return message(
    2,
    message(1, idOf(16, stream, number)),
    message(2, idOf(8, stream, number, call.id)),
    ...(isRoot ? [] : [message(4, idOf(8, stream, number, call.parentId))]),
    string(5, call.name),
    varint(6, INTERNAL),
    fixed(7, startNs),
    fixed(8, endNs),
    ...attributes(9, {
      ...functionAttributes(call),
      'code.line.number': call.line || undefined,
      'error.type': call.error ? error?.type || '_OTHER' : undefined,
      'kronicler.self_ns': call.selfNs,
      'kronicler.busy_ns': call.busyNs,
      'kronicler.cpu_ns': cpu && cpu.userNs + cpu.systemNs,
      'kronicler.cpu_scope': cpu && (cpu.threadOnly ? 'thread' : 'process'),
      'kronicler.weight': call.weight > 1 ? call.weight : undefined,
      'kronicler.unfinished': call.unfinished || undefined,
      'kronicler.returned_promise': call.returnedPromise || undefined,
      'kronicler.arguments': args,
      'kronicler.callers': isRoot && callers.length > 0 ? callers.map(({ name }) => name) : undefined,
      'kronicler.omitted_calls': isRoot && omitted > 0 ? omitted : undefined,
    }),
    ...marks.map(({ name, atNs }) => event(name, startNs + BigInt(atNs))),
    ...(thrown ? [event('exception', endNs, thrown)] : []),
    ...(call.error ? [message(15, string(2, error?.message ?? ''), varint(3, STATUS_ERROR))] : []),
  );
}

/** A request of its own, and also a part of one: requests are joined by putting them end to end. */
export function encodeTrace(tree: SlowTree): { body: Buffer; spans: number } {
  const { service, release, host, id, pid } = tree.run;
  const resource = { 'service.name': service, 'service.version': release, 'service.instance.id': id };
  const spans = [tree.call, ...tree.inside].map((call) => span(tree, call));
  return {
    body: ofResource({ ...resource, 'host.name': host, 'process.pid': pid || undefined }, spans),
    spans: spans.length,
  };
}
