/** `kr serve` as Prometheus's own programs see it. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as query from '../../packages/query/src/index.ts';
import { freePorts, until } from '../support/clickhouse.ts';
import { MINUTE, scratchStore } from '../support/known-stores.ts';
import { KR, NODE, ROOT, start } from '../support/project.ts';
import { findProgram, lacks } from '../support/system-programs.ts';
import { ODD_NAMES, openTraffic } from './traffic.ts';

const TOKEN = 'a-token-of-some-length';
const PAGE = readFileSync(join(ROOT, 'docs/metrics.md'), 'utf8');
const blockOf = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(PAGE)[1];

function launch(program, args, env = {}) {
  const running = start(program, args, { env });
  onTestFinished(async () => {
    running.child.kill('SIGKILL');
    await running.done;
  });
  return running;
}

async function serveTraffic() {
  const dir = scratchStore();
  const run = openTraffic(dir, 'run', 1);
  run.serve(300, 0, MINUTE);
  run.writer.close();
  const { printed } = launch(NODE, [KR, 'serve', '--dir', dir, '--port', '0'], { KRONICLER_TOKEN: TOKEN });
  return { dir, address: /127\.0\.0\.1:\d+/.exec(await printed('Ctrl-C'))[0] };
}

describe.skipIf(lacks('prometheus'))('/metrics', () => {
  test('passes promtool, whatever the functions are named', async () => {
    const { address } = await serveTraffic();
    const response = await fetch(`http://${address}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
    const input = await response.text();
    expect(input).toContain(ODD_NAMES[2]);
    const verdict = spawnSync(findProgram('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' });
    expect(verdict).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  test('is scraped by Prometheus with the configuration in the docs, and agrees with kr stats', async () => {
    const { dir, address } = await serveTraffic();
    const [home, [port]] = [scratchStore(), await freePorts(1)];
    writeFileSync(join(home, 'kronicler-token'), TOKEN);
    const scraping = blockOf('yaml').replace(/targets: .*/, `targets: ['${address}']`);
    writeFileSync(join(home, 'prometheus.yml'), `global: { scrape_interval: 1s }\n${scraping}`);
    launch(findProgram('prometheus'), [
      `--config.file=${home}/prometheus.yml`,
      `--storage.tsdb.path=${home}/data`,
      `--web.listen-address=127.0.0.1:${port}`,
    ]);
    const ask = async (expression) => {
      const response = await fetch(`http://127.0.0.1:${port}/api/v1/query?query=${encodeURIComponent(expression)}`);
      const { result } = (await response.json()).data;
      return Object.fromEntries(result.map(({ metric, value }) => [metric.function, Number(value[1])]));
    };
    const examples = blockOf('promql')
      .split('\n')
      .filter((line) => /^\w/.test(line));
    expect(examples).not.toEqual([]);
    for (const example of examples) {
      await until(async () => 'handle' in (await ask(example).catch(() => ({}))), `an answer to ${example}`);
    }

    const { functions } = await query.stats(query.openStore(dir));
    const each = (figureOf) => Object.fromEntries(functions.map((stats) => [stats.name, figureOf(stats)]));
    expect(functions.map(({ name }) => name)).toEqual(expect.arrayContaining(ODD_NAMES));
    expect(await ask('kronicler_calls_total')).toEqual(each(({ calls }) => calls));
    expect(await ask('kronicler_errors_total')).toEqual(each(({ errors }) => errors));
    expect(await ask('kronicler_call_duration_seconds_sum / kronicler_call_duration_seconds_count')).toEqual(
      each(({ meanNs }) => expect.closeTo(meanNs / 1e9, 8)),
    );
  });
});
