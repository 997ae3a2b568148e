/** Real ClickHouse servers on loopback, each from its own configuration and in its own scratch folder. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installPeers } from './peers.ts';
import { makeFolder, ROOT, removeFolder, writeFiles } from './project.ts';
import { findProgram } from './system-programs.ts';

/** Needs escaping in a URL, in XML and in SQL. */
export const PASSWORD = "s3cr/t#p@ss'&word";

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

export async function until(check, what, limitMs = 60_000) {
  for (const deadline = Date.now() + limitMs; ; await sleep(30)) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
  }
}

/** A program that answers ClickHouse's HTTP interface. `stop` kills it, as a crash would, and `start` brings it back. */
function serverOf(dir, port, launch) {
  let child: ReturnType<typeof spawn>;
  const origin = `http://127.0.0.1:${port}`;
  const kill = () => child.kill('SIGKILL');
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
  const server = {
    dir,
    port,
    origin,
    url: (database, query = '') => `${origin}/${database}${query}`,
    pid: () => child.pid,
    async sql(query) {
      const response = await fetch(origin, { method: 'POST', body: query });
      if (!response.ok) throw new Error(await response.text());
      return (await response.text()).trim();
    },
    async start() {
      child = launch();
      process.on('exit', kill);
      await until(async () => {
        const log = join(dir, 'log');
        if (hasEnded())
          throw new Error(`ClickHouse did not start:\n${existsSync(log) ? readFileSync(log, 'utf8') : ''}`);
        return server.sql('SELECT 1').catch(() => false);
      }, 'ClickHouse to start');
      return server;
    },
    async stop() {
      process.off('exit', kill);
      if (!hasEnded() && kill()) await once(child, 'exit');
    },
    async remove() {
      await server.stop();
      removeFolder(dir);
    },
  };
  return server;
}

const user = (name, password, profile) =>
  `<${name}><password>${password.replace('&', '&amp;')}</password><networks><ip>127.0.0.1</ip></networks>
   <profile>${profile}</profile><quota>default</quota></${name}>`;

const USERS = `<yandex>
  <profiles><default><max_threads>2</max_threads></default><reading><readonly>1</readonly></reading></profiles>
  <users>${user('default', '', 'default')}${user('shipper', PASSWORD, 'default')}${user('reader', PASSWORD, 'reading')}</users>
  <quotas><default/></quotas>
</yandex>`;

/** Makes a certificate for localhost in `dir`, and returns its path. */
export function makeCertificate(dir) {
  const names = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  const files = ['-keyout', join(dir, 'key.pem'), '-out', join(dir, 'cert.pem')];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', ...names, ...files], {
    stdio: 'ignore',
  });
  return join(dir, 'cert.pem');
}

/**
 * Debian's servers. Together they are the cluster `all`, and they are replicas in `mirrored`. The first speaks TLS too.
 * The cluster `moving-1`, which the macros `{cluster}` and `{kind}-{index}` spell, is the first alone until `arrange`.
 */
export async function startServers(count) {
  const ports = await freePorts(count * 2 + 1);
  const securePort = ports.pop();
  const replicas = ports.slice(count).map((port) => `<replica><host>127.0.0.1</host><port>${port}</port></replica>`);
  const servers = replicas.map((_, index) => {
    const dir = makeFolder();
    const certificate = index === 0 ? makeCertificate(dir) : undefined;
    const tls = `<https_port>${securePort}</https_port><openSSL><server><certificateFile>${certificate}</certificateFile>
      <privateKeyFile>${dir}/key.pem</privateKeyFile><verificationMode>none</verificationMode></server></openSSL>`;
    const configWith = (shards) => `<yandex>
        <logger><level>warning</level><log>${dir}/log</log></logger>
        <listen_host>127.0.0.1</listen_host>
        <http_port>${ports[index]}</http_port><tcp_port>${ports[count + index]}</tcp_port>${certificate ? tls : ''}
        <path>${dir}/data/</path><users_config>users.xml</users_config><mark_cache_size>268435456</mark_cache_size>
        <remote_servers>
          <all>${replicas.map((replica) => `<shard>${replica}</shard>`).join('')}</all>
          <mirrored><shard>${replicas.join('')}</shard></mirrored>
          <moving-1>${shards.map(([at, weight]) => `<shard><weight>${weight}</weight>${replicas[at]}</shard>`).join('')}</moving-1>
        </remote_servers>
        <macros><cluster>{kind}-1</cluster><kind>moving</kind><index>1</index></macros>
      </yandex>`;
    writeFiles(dir, { 'users.xml': USERS, 'config.xml': configWith([[0, 1]]) });
    const launch = () =>
      spawn(findProgram('clickhouse-server'), [`--config-file=${dir}/config.xml`], { cwd: dir, stdio: 'ignore' });
    return Object.assign(serverOf(dir, ports[index], launch), {
      certificate,
      securePort,
      nativePort: ports[count + index],
      /** Takes each shard as the index of a server, and a weight. */
      async arrange(shards) {
        writeFiles(dir, { 'config.xml': configWith(shards) });
        await this.sql('SYSTEM RELOAD CONFIG');
      },
    });
  });
  return Promise.all(servers.map((server) => server.start()));
}

export const clusterUrl = ([first, ...others], database) =>
  first.url(database, `?cluster=all&nodes=${others.map(({ port }) => `127.0.0.1:${port}`)}`);

/** Current ClickHouse, as the chdb library behind an HTTP front. `config` gives the text of a config file. */
export async function startCurrentServer(config = undefined) {
  const peers = installPeers('chdb', { chdb: '3.4' });
  const [dir, [port]] = [makeFolder(), await freePorts(1)];
  if (config) writeFiles(dir, { 'config.xml': config({ dir, port }) });
  const args = [join(ROOT, 'test/support/chdb-server.cjs'), peers, dir, String(port)];
  return serverOf(dir, port, () => spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'inherit'] })).start();
}
