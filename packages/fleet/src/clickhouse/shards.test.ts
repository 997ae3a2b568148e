import { expect, test } from 'vitest';
import { clusterIn } from './shards.ts';

test.each([
  ["Distributed('main', 'db', 't', shard)", 'main'],
  ['Distributed(main, db, t, shard)', 'main'],
  ['Distributed(eu - west, db, t, shard)', 'eu-west'],
  ['Distributed(`a, b`, db, t, shard)', 'a, b'],
  ['Distributed("{layer}.x", db, t, shard)', '{layer}.x'],
  ["Distributed('it\\'s', 'db', 't', shard) SETTINGS fsync_after_insert = 1", "it's"],
  ['ReplacingMergeTree(version) ORDER BY stream', undefined],
])('the cluster of %s is %s', (engine, cluster) => {
  expect(clusterIn(engine)).toBe(cluster);
});
