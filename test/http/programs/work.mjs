/** What every framework's program does, so that one set of expectations fits them all. */
import { Readable } from 'node:stream';

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const options = { name: process.env.NAME };

// @capture
function early() {}

// @capture
function late() {}

// @capture
async function save() {
  await sleep(1);
  write();
}

// @capture
function write() {}

// @capture
export function afterAbort() {}

// @capture
export function report() {}

/** A request to /orders/3 makes three of each call, so a call under the wrong request shows. */
const times = (url) => Array.from({ length: Number(/^\/orders\/(\d+)/.exec(url)?.[1] ?? 0) });

export const beforeRouting = (url) => times(url).map(early);
export const afterAwait = (url) => times(url).map(late);
export const saveAll = (url) => Promise.all(times(url).map(save));

/** Holds requests back, so that one's next step runs inside another's. */
const held = [];
export function gate(url, next) {
  if (!url.startsWith('/orders')) return next();
  if (held.push(next) === 4) for (const release of held.splice(0)) release();
}

export const pause = (url) => sleep((times(url).length * 7) % 5);

/** Resolves once the client has gone. */
export function abandoned(response) {
  console.log('waiting');
  return new Promise((resolve) => response.on('close', () => setTimeout(resolve, 1)));
}

export const BIG = 'x'.repeat(32 * 2 ** 20);

export function chunks() {
  return Readable.from(
    (async function* () {
      for (let chunk = 0; chunk < 3; chunk++) {
        yield Buffer.from('chunk');
        await sleep(40);
      }
    })(),
  );
}

export function serve(server) {
  const ready = () => console.log(`port ${server.address().port}.`);
  if (server.listening) ready();
  else server.listen(0, '127.0.0.1', ready);
  process.stdin.on('end', () => server.close().closeAllConnections?.()).resume();
}
