/** The questions that only the page asks, put to `kr serve --source` over a real ClickHouse. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { loosely, ship } from '../fleet/traffic.ts';
import { startServers } from '../support/clickhouse.ts';
import { makeFolder, removeFolder } from '../support/project.ts';
import { writeShopStore } from '../support/shop-store.ts';
import { lacks } from '../support/system-programs.ts';
import { serve } from './serving.ts';

describe.skipIf(lacks('clickhouse-server'))('the dashboard over a fleet', () => {
  test('hosts, totals, baselines and the link to one call answer as they do for the store', async () => {
    const dir = makeFolder();
    onTestFinished(() => removeFolder(dir));
    writeShopStore(dir, { dropped: 12 });
    const [server] = await startServers(1);
    onTestFinished(() => server.remove());
    await ship(dir, server.url('shop'));
    const [local, fleet] = [await serve(dir, ['--dir', dir]), await serve(dir, ['--source', server.url('shop')])];
    for (const each of [local, fleet]) onTestFinished(async () => void (await each.close()));
    const get = async ({ origin }, path) => (await fetch(`${origin}/api/${path}`)).json();

    const [{ startNs, run }] = (await get(local, 'slowest?name=placeOrder&limit=1')).calls;
    const oneCall = `slowest?name=placeOrder&run=${run.id}&since=${startNs}&until=${BigInt(startNs) + 1n}`;
    const lists = {
      'host-totals': 'hosts',
      'hosts?name=placeOrder': 'hosts',
      'stats?percentiles=0&host=web-2': 'functions',
      baselines: 'functions',
      [oneCall]: 'calls',
    };
    for (const [path, list] of Object.entries(lists)) {
      const expected = (await get(local, path))[list];
      expect(expected.length, path).toBeGreaterThan(0);
      expect((await get(fleet, path))[list], path).toEqual(loosely(expected));
    }
  });
});
