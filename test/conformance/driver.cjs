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

// Until the store can be read, the calls are taken from its writer.
const vm = require('node:vm');
const { compileFunction } = vm;
vm.compileFunction = (source, parameters, options) =>
  compileFunction(
    options?.filename === 'kronicler:flusher' ? `${source}\n;createWriter=globalThis.createTestWriter` : source,
    parameters,
    options,
  );
globalThis.createTestWriter = ({ dir }) => {
  const rows = { count: 0 };
  for (const key of 'path flags id parentId weight startNs durationNs selfNs busyNs'.split(' '))
    rows[key] = new Float64Array(65536);
  const pending = [];
  const log = { sites: [null], paths: [null], details: [] };
  require('node:fs').mkdirSync(dir, { recursive: true });
  return {
    rows,
    addSite: (site) => log.sites.push(site) - 1,
    addPath: (parent, site) => log.paths.push({ parent, site, calls: 0, errors: 0, maxNs: 0 }) - 1,
    addUntimed() {},
    addDropped() {},
    addStall() {},
    addDetails: (row, details) => pending.push([row, details]),
    flush() {
      for (let row = 0; row < rows.count; row++) {
        const path = log.paths[rows.path[row]];
        path.calls++;
        path.errors += rows.flags[row] & 1;
        path.maxNs = Math.max(path.maxNs, rows.durationNs[row]);
      }
      for (const [row, details] of pending.splice(0))
        log.details.push({ ...log.sites[log.paths[rows.path[row]].site], details });
      rows.count = 0;
      require('node:fs').writeFileSync(`${dir}/${process.pid}.json`, JSON.stringify(log));
    },
    close() {},
  };
};

setImmediate(runNext);
