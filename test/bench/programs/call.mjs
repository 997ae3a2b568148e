/** Times one way of calling a trivial function. Prints nanoseconds and heap bytes a call, and the calls made. */
import { setImmediate as turn } from 'node:timers/promises';
import { flush } from 'kronicler';
import { otelActiveSpans, otelHistogram, otelSpan, promClient, timerify } from './rivals.mjs';

const readings = new BigInt64Array(new ArrayBuffer(32));
const clock = process.hrtime.bigint;

function plain(value) {
  return value + 1;
}

function clocked(value) {
  readings[0] = clock();
  const result = value + 1;
  readings[1] = clock();
  return result;
}

// @capture
function captured(value) {
  return value + 1;
}

async function plainAsync(value) {
  await value;
  return value + 1;
}

// Entry, suspension, resumption and exit: total and busy time need all four.
async function clockedAsync(value) {
  readings[0] = clock();
  readings[1] = clock();
  await value;
  readings[2] = clock();
  readings[3] = clock();
  return value + 1;
}

// @capture
async function capturedAsync(value) {
  await value;
  return value + 1;
}

const variant = process.argv[2];
const own = { plain, clocked, captured, plainAsync, clockedAsync, capturedAsync };
const otelAsync = async () => (await otelActiveSpans())('work', plainAsync);
const work = own[variant] ?? (await { otelSpan, otelHistogram, promClient, timerify, otelAsync }[variant](plain));

function repeat(count) {
  let value = 0;
  for (let i = 0; i < count; i++) value = work(value) & 255;
  return value;
}

async function repeatAsync(count) {
  let value = 0;
  for (let i = 0; i < count; i++) value = (await work(value)) & 255;
  return value;
}

const loop = variant.endsWith('Async') ? repeatAsync : repeat;
// A rival's round fits the span processor's queue, so that its spans are exported and not discarded.
const [perRound, rounds] = own[variant] ? [100_000, 30] : [2000, 200];
const times = [];
const bytes = [];
for (let round = 0; round < rounds; round++) {
  const heap = process.memoryUsage().heapUsed;
  const start = performance.now();
  await loop(perRound);
  const elapsedMs = performance.now() - start;
  const grown = process.memoryUsage().heapUsed - heap;
  if (round >= rounds / 3) {
    times.push((elapsedMs * 1e6) / perRound);
    bytes.push(grown / perRound);
  }
  await flush();
  await turn();
}
const middle = (values) => values.sort((a, b) => a - b)[values.length >> 1];
console.log(
  JSON.stringify({ ns: middle(times), bytes: middle(bytes.filter((b) => b >= 0)), calls: perRound * rounds }),
);
