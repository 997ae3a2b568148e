/** What SWC calls. It makes a new instance for every file, so memory is never freed and no state is reset. */
import './abort';
import { failure, hasFailed } from './failure';
import { sendError, sendHandshake, sendProgram } from './host/swc';
import { printLine } from './host/system';
import { transform } from './plugin';

export function __alloc(size: usize): usize {
  return heap.alloc(size);
}

export function __free(_start: usize, _size: usize): i32 {
  return 0;
}

export function __get_transform_plugin_core_pkg_diag(): i32 {
  sendHandshake();
  return 0;
}

export function __transform_plugin_process_impl(start: usize, length: usize, unresolvedMark: u32, _comments: i32): i32 {
  const output = transform(start, length, unresolvedMark);
  if (hasFailed()) {
    // SWC 1.15 shows no message of a plugin's.
    printLine(failure());
    sendError(failure());
    return 1;
  }
  if (output) sendProgram(output.start, output.length);
  else sendProgram(start, length);
  return 0;
}
