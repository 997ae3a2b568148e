// Usage: node driver.cjs FORMAT NAME=FILE...
// Runs programs one after another in this process, each until it has nothing left to wait for.
const { pathToFileURL } = require('node:url');

/** For cases: prints the source positions at the top of an error's stack. */
globalThis.printTrace = (error, frames = 1) => {
  const places = [...error.stack.matchAll(/^ +at .*[\\/]([^\\/]+:\d+:\d+)\)?$/gm)];
  for (const [, place] of places.slice(0, frames)) console.log(`at ${place}`);
};

const [format, ...programs] = process.argv.slice(2);
const isAlone = programs.length === 1;
const report = (error) => console.log(`FAILED ${error?.stack ?? error}`);
if (!isAlone) process.on('uncaughtException', report);

function runNext() {
  if (programs.length === 0) return;
  const [name, file] = programs.shift().split(/=(.*)/);
  console.log(`== ${name}`);
  process.once('beforeExit', () => setImmediate(runNext));
  if (format === 'cjs') require(file);
  else import(pathToFileURL(file));
}

setImmediate(runNext);
