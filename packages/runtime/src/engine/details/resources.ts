/** CPU time, heap and garbage collection between the start and the end of a call. */
import { clearInterval, setInterval } from 'node:timers';
import type { GCProfiler } from 'node:v8';
import type { RowDetails } from '@kronicler/store/rows';
import type { CaptureOptions } from '../../site-options.ts';

/** A call that spans more collections than this has its peak from the last of them. */
const REMEMBERED_COLLECTIONS = 1024;
/** The profiler's log grows until it is read, and a call may never end. */
const READ_EVERY_MS = 1000;

// Loaded on use: it takes milliseconds.
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');
const heapUsed = (): number => v8().getHeapStatistics().used_heap_size;
/** From Node 22.19 and 23.9. The process's figure holds the flush worker's time too. */
const { threadCpuUsage } = process as { threadCpuUsage?: typeof process.cpuUsage };
const cpuUsage = threadCpuUsage ?? process.cpuUsage;

/** One profiler serves every call that is being measured. */
let profiler: GCProfiler | undefined;
let timer: NodeJS.Timeout | undefined;
let watchers = 0;
let collections = 0;
let pausedNs = 0;
/** The heap is at its fullest just before a collection. */
const heapBefore: number[] = [];

function readCollections(): void {
  // The report is an array of the application's realm, whose iterator may be patched.
  for (const { cost, beforeGC } of Array.prototype.values.call(profiler?.stop()?.statistics ?? [])) {
    heapBefore[collections++ % REMEMBERED_COLLECTIONS] = beforeGC.heapStatistics.usedHeapSize;
    pausedNs += Math.round(cost * 1000);
  }
  profiler = watchers > 0 ? new (v8().GCProfiler)() : undefined;
  profiler?.start();
  if (profiler) return;
  clearInterval(timer);
  timer = undefined;
}

let collect: (() => void) | undefined;

function collectGarbage(): void {
  collect ??= globalThis.gc;
  if (!collect) {
    // Only contexts made while the flag is set get the function, so the application sees no new global.
    v8().setFlagsFromString('--expose-gc');
    collect = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
    v8().setFlagsFromString('--no-expose-gc');
  }
  collect();
}

function watchHeap({ memory, gc }: CaptureOptions): (details: RowDetails) => void {
  if (gc === true) collectGarbage();
  timer ??= setInterval(readCollections, READ_EVERY_MS).unref();
  watchers++;
  readCollections();
  const before = { collections, pausedNs, heap: heapUsed() };
  return (details) => {
    const heap = heapUsed();
    watchers--;
    readCollections();
    if (gc) details.gc = { pauses: collections - before.collections, pauseNs: pausedNs - before.pausedNs };
    let peak = Math.max(heap, before.heap);
    for (let at = Math.max(before.collections, collections - REMEMBERED_COLLECTIONS); at < collections; at++) {
      peak = Math.max(peak, heapBefore[at % REMEMBERED_COLLECTIONS]);
    }
    if (memory) details.heap = { changeBytes: heap - before.heap, peakBytes: peak - before.heap };
  };
}

/** Starts measuring what the options ask for. The function returned stops, and writes the figures. */
export function measureResources(options: CaptureOptions): (details: RowDetails) => void {
  const stopHeap = options.memory || options.gc ? watchHeap(options) : undefined;
  const cpuBefore = options.cpu ? cpuUsage() : undefined;
  return (details) => {
    if (cpuBefore) {
      const { user, system } = cpuUsage(cpuBefore);
      details.cpu = { userNs: user * 1000, systemNs: system * 1000 };
      if (threadCpuUsage) details.cpu.threadOnly = true;
    }
    stopHeap?.(details);
  };
}
