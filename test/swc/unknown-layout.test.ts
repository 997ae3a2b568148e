/** No released SWC has a layout that the plugin does not know, so a mock host hands it some. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.ts';

const SOURCE = 'function f() {}';
const wasm = new WebAssembly.Module(readFileSync(join(ROOT, 'dist/swc.wasm')));

const head = (major, value) => (value < 24 ? [(major << 5) | value] : [(major << 5) | 24, value]);
const tag = (number, payload) => ({ number, payload });

function encode(value): number[] {
  if (typeof value === 'number') return head(0, value);
  if (typeof value === 'boolean') return [value ? 0xf5 : 0xf4];
  if (typeof value === 'string') return [...head(3, value.length), ...Buffer.from(value)];
  if (Array.isArray(value)) return [...head(4, value.length), ...value.flatMap(encode)];
  return [...head(6, value.number), ...encode(value.payload)];
}

const SPAN = [1, 1 + SOURCE.length];
const BODY = [[14, 16], []];
const FIELDS = [[], [], [], SPAN, 3, [BODY], false, false, [], []];
const SOURCE_FILE = [[], false, [], 0, SOURCE, 0, ...SPAN, 0];
const declaring = (fields, kind = 2) =>
  tag(1, [SPAN, [tag(2, tag(18, tag(kind, [[[10, 11], 2, 'f', false], false, fields])))], []]);

function runPlugin(program: number[], sourceFile: unknown[] = SOURCE_FILE) {
  let result: Buffer;
  const put = (bytes) => {
    const start = plugin.__alloc(bytes.length);
    new Uint8Array(plugin.memory.buffer).set(bytes, start);
    return [start, bytes.length];
  };
  const answer = (reply, value) => {
    const place = put(encode(value));
    new Uint32Array(plugin.memory.buffer, reply, 2).set(place);
    return 1;
  };
  const env = {
    __get_transform_plugin_config: (reply) => answer(reply, '{"include":"**"}'),
    __get_transform_context: (key, reply) => answer(reply, key === 1 ? 'a.js' : '/app'),
    __lookup_char_pos_source_map_proxy: (_position, _withFile, reply) => answer(reply, [[sourceFile], 1, 0, 0]),
    __set_transform_result(start, length) {
      result = Buffer.from(plugin.memory.buffer.slice(start, start + length));
    },
  };
  const orElse = (known, value) => new Proxy(known, { get: (target, name) => target[name] ?? (() => value) });
  const NOT_SUPPORTED = 52;
  const imports = { env: orElse(env, 9), wasi_snapshot_preview1: orElse({}, NOT_SUPPORTED) };
  const plugin = new WebAssembly.Instance(wasm, imports).exports;
  const status = plugin.__transform_plugin_process_impl(...put(program), 1, 1);
  return { status, result: result.toString() };
}

test('the mock host speaks a layout that the plugin knows', () => {
  expect(runPlugin(encode(declaring(FIELDS)))).toEqual({
    status: 0,
    result: expect.stringContaining('kronicler/runtime'),
  });
});

const refusal = { status: 1, result: expect.stringContaining('It supports @swc/core 1.15 and 1.16') };

test.for([
  ['a new field', declaring([...FIELDS, false])],
  ['a field of another type', declaring(FIELDS.with(4, 'text'))],
  ['fields in another order', declaring(FIELDS.toReversed())],
  ['a new kind of node', declaring(FIELDS, 9)],
  ['a mixture of the two known layouts', declaring(FIELDS.with(5, [[BODY[0], 0, []]]))],
  ['no program at all', 'text'],
])('it fails on %s, and names the versions that it supports', ([, program]) => {
  expect(runPlugin(encode(program))).toEqual(refusal);
});

test('it fails on a program that is cut short, and on a source file in another layout', () => {
  const program = encode(declaring(FIELDS));
  for (let length = 0; length < program.length; length++) expect(runPlugin(program.slice(0, length))).toEqual(refusal);
  expect(runPlugin(program, SOURCE_FILE.toSpliced(1, 1))).toEqual(refusal);
});
