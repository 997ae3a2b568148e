// chdb is current ClickHouse as a library. This gives it as much of the HTTP interface as the official client uses.
const { existsSync, rmSync, writeFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { buffer } = require('node:stream/consumers');
const { gunzipSync } = require('node:zlib');

const [peers, dir, port] = process.argv.slice(2);
const { Session } = createRequire(join(peers, 'package.json'))('chdb');
const config = join(dir, 'config.xml');
const session = new Session(join(dir, 'data'), {
  connectionArgs: existsSync(config) ? [`--config-file=${config}`] : [],
});
const NOT_SETTINGS = ['query', 'query_id', 'wait_end_of_query'];

async function run(parameters, body) {
  const settings = [...parameters].filter(([name]) => !NOT_SETTINGS.includes(name));
  const clause = settings.length > 0 ? `SETTINGS ${settings.map(([name, value]) => `${name} = ${value}`)}` : '';
  const insert = /^(INSERT .*) FORMAT (\w+)$/s.exec(parameters.get('query') ?? '');
  if (!insert) {
    const [, query, format = 'TabSeparated'] = /^(.*?)(?: FORMAT (\w+))?$/s.exec(body.toString());
    return (await session.queryAsync(query, { format })).bytes();
  }
  const file = join(dir, 'insert');
  writeFileSync(file, body);
  await session.queryAsync(`${insert[1]} ${clause} SELECT * FROM file('${file}', ${insert[2]})`);
  rmSync(file);
  return '';
}

let turn = Promise.resolve();
createServer(async (request, response) => {
  const sent = await buffer(request);
  const body = request.headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
  turn = turn
    .then(() => run(new URL(request.url, 'http://localhost').searchParams, body))
    .then(
      (answer) => response.end(answer),
      (error) => response.writeHead(500).end(error.message),
    );
}).listen(Number(port), '127.0.0.1');
