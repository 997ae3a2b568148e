/** Questions for SWC, and answers to it. */
import { Major } from '../cbor/major';
import { Reader } from '../cbor/reader';
import { Writer } from '../cbor/writer';
import { failOnLayout } from '../failure';
import {
  __get_transform_context,
  __get_transform_plugin_config,
  __lookup_char_pos_source_map_proxy,
  __mark_fresh_proxy,
  __set_transform_plugin_core_pkg_diagnostics,
  __set_transform_result,
  __syntax_context_apply_mark_proxy,
} from './env';

const FILE_NAME = 1;
const WORKING_DIRECTORY = 3;
const SCHEMA_VERSION = 1;
const SERIALIZATION_ERROR = 2;
const REPLY = memory.data(8, 4);

function reply(answered: i32): Reader {
  const start = load<usize>(REPLY);
  return answered ? new Reader(start, start + load<u32>(REPLY, 4)) : new Reader(0, 0);
}

function textReply(answered: i32): string {
  if (!answered) return '';
  const reader = reply(answered);
  const text = reader.text();
  if (reader.broken) failOnLayout("a plugin's options and file name");
  return text;
}

/** A version, a commit, a list of features and a schema number. SWC reads only the last. */
export function sendHandshake(): void {
  const out = new Writer().head(Major.Array, 4).string(Major.Text, 'kronicler');
  out.string(Major.Text, '').string(Major.Text, '').head(Major.Uint, SCHEMA_VERSION);
  __set_transform_plugin_core_pkg_diagnostics(out.start, out.length);
}

export function sendProgram(start: usize, length: usize): void {
  __set_transform_result(start, length);
}

export function sendError(message: string): void {
  const out = new Writer().head(Major.Tag, SERIALIZATION_ERROR).string(Major.Text, message);
  __set_transform_result(out.start, out.length);
}

/** As JSON, or empty. */
export function pluginOptions(): string {
  return textReply(__get_transform_plugin_config(REPLY));
}

/** Absolute or relative, as the host was given it, or empty. */
export function fileName(): string {
  return textReply(__get_transform_context(FILE_NAME, REPLY));
}

export function workingDirectory(): string {
  return textReply(__get_transform_context(WORKING_DIRECTORY, REPLY));
}

/** A variable is a name and a context. One with a fresh context is never confused with another. */
export function freshContext(): u32 {
  return contextOfMark(__mark_fresh_proxy(0));
}

export function contextOfMark(mark: u32): u32 {
  return __syntax_context_apply_mark_proxy(0, mark);
}

/** A file's text in UTF-8, without a byte-order mark. SWC numbers its bytes from `firstPosition`. */
export class SourceBytes {
  start: usize = 0;
  length: i32 = 0;
  firstPosition: i32 = 0;
}

/** The text of the file that holds `position`. */
export function sourceAround(position: i32): SourceBytes {
  const reader = reply(__lookup_char_pos_source_map_proxy(position, 1, REPLY));
  reader.head(Major.Array);
  reader.expectArray(1);
  reader.head(Major.Array);
  for (let field = 0; field < 4; field++) reader.skip();
  const source = new SourceBytes();
  source.length = reader.passString(Major.Text);
  source.start = reader.at - source.length;
  reader.skip();
  source.firstPosition = reader.head(Major.Uint);
  const endPosition = reader.head(Major.Uint) as i32;
  if (reader.broken || endPosition !== source.firstPosition + source.length) failOnLayout('a source file');
  return source;
}
