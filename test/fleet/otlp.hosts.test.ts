/** OTLP payloads, read by the code that OpenTelemetry generates from its definitions, and the specification's retries. */

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openDestinations } from '../../packages/fleet/src/destinations.ts';
import * as query from '../../packages/query/src/index.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { makeCertificate } from '../support/clickhouse.ts';
import { EPOCH_NS, MINUTE, scratchStore, writeRun } from '../support/known-stores.ts';
import { installPeers } from '../support/peers.ts';
import { KR, kr, makeProject, NODE, node, removeFolder, start } from '../support/project.ts';
import { listen, refusing } from './loopback.ts';
import { openTraffic } from './traffic.ts';

const peers = installPeers('otlp', { '@opentelemetry/otlp-transformer': '0.208.0' });
const { collector } = createRequire(join(peers, 'package.json'))(
  '@opentelemetry/otlp-transformer/build/src/generated/root.js',
).opentelemetry.proto;
const REQUESTS = {
  metrics: collector.metrics.v1.ExportMetricsServiceRequest,
  traces: collector.trace.v1.ExportTraceServiceRequest,
};
const PROTOBUF = { 'content-type': 'application/x-protobuf' };
const SLOW = [{ path: 'save', id: 1, durationNs: 2e8 }];

/** A field that the definitions lack, or give another type, would not survive being read and written again. */
function decode(signal, bytes) {
  const request = REQUESTS[signal].decode(bytes);
  expect(REQUESTS[signal].verify(request)).toBeNull();
  expect(REQUESTS[signal].encode(request).finish().length).toBe(bytes.length);
  return REQUESTS[signal].toObject(request, { longs: String, enums: String, bytes: String, arrays: true });
}

const plainValue = (value) => value.arrayValue?.values.map(plainValue) ?? Object.values(value)[0];
const attributesOf = ({ attributes }) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, plainValue(value)]));

/** Each of `replies` answers one request, and after them all are accepted. */
async function receiver(replies = [], server = undefined) {
  const requests = [];
  const address = await listen(async (request, response) => {
    const { url, headers } = request;
    const body = await buffer(request);
    const bytes = headers['content-encoding'] ? gunzipSync(body) : body;
    requests.push({ url, headers, bytes, atMs: performance.now() });
    (replies.shift() ?? answer(200, PROTOBUF))(response);
  }, server);
  const sent = (signal) =>
    requests.filter(({ url }) => url.includes(`/v1/${signal}`)).map(({ bytes }) => decode(signal, bytes));
  return {
    url: `http${server ? 's' : ''}://${address}`,
    requests,
    latestMetrics: () => sent('metrics').at(-1).resourceMetrics,
    traces: () => sent('traces').flatMap(({ resourceSpans }) => resourceSpans),
  };
}

const answer =
  (status, headers = {}, body: string | Buffer = '') =>
  (response) =>
    response.writeHead(status, headers).end(body);

async function send(dir, otlp, option = {}, environment = {}) {
  const [exporter] = openDestinations(dir, { otlp, ...option }, environment);
  const error = await exporter.ship().catch((thrown) => thrown);
  await exporter.close();
  return { ...exporter.takeDelivery(), error };
}

function slowStore() {
  const dir = scratchStore();
  writeRun(dir, SLOW);
  return dir;
}

function pointsOf([{ scopeMetrics }], name) {
  const { histogram, sum } = scopeMetrics[0].metrics.find((metric) => metric.name === name);
  const { dataPoints, aggregationTemporality } = histogram ?? sum;
  expect(aggregationTemporality).toBe('AGGREGATION_TEMPORALITY_CUMULATIVE');
  return Object.fromEntries(dataPoints.map((point) => [attributesOf(point)['code.function.name'], point]));
}

describe('payloads', () => {
  test('metrics are cumulative histograms and sums that agree with the store, and outlast its retention', async () => {
    const [dir, { url, requests, latestMetrics }] = [scratchStore(), await receiver()];
    const run = openTraffic(dir, 'run', 1);
    run.serve(400, 0, MINUTE);
    run.writer.close();
    const { functions, dropped } = await query.stats(query.openStore(dir));
    expect(dropped).toBeGreaterThan(0);
    const instances = new Set();
    for (let pass = 0; pass < 2; pass++) {
      expect(await send(dir, url, { only: 'metrics' })).toMatchObject({
        points: functions.length * 3 + 1,
        error: undefined,
      });
      const metrics = latestMetrics();
      expect(attributesOf(metrics[0].resource)).toMatchObject({ 'service.name': 'shop' });
      for (const { name, file, calls, errors, meanNs } of functions) {
        const point = pointsOf(metrics, 'kronicler.call.duration')[name];
        expect(attributesOf(point)['code.file.path']).toBe(file);
        expect(point.bucketCounts).toHaveLength(point.explicitBounds.length + 1);
        expect(point.bucketCounts.reduce((sum, count) => sum + Number(count), 0)).toBe(Number(point.count));
        expect(point.sum / point.count).toBeCloseTo(meanNs / 1e9, 8);
        expect(BigInt(point.startTimeUnixNano)).toBeLessThanOrEqual(BigInt(point.timeUnixNano));
        expect(pointsOf(metrics, 'kronicler.calls')[name].asInt).toBe(String(calls));
        expect(pointsOf(metrics, 'kronicler.errors')[name].asInt).toBe(String(errors));
      }
      expect(pointsOf(metrics.slice(1), 'kronicler.dropped').undefined.asInt).toBe(String(dropped));
      instances.add(attributesOf(metrics[0].resource)['service.instance.id']);
      prune(dir, { beforeNs: EPOCH_NS + BigInt(2 * MINUTE) });
    }
    expect(instances.size).toBe(1);
    expect(requests[0].headers).toMatchObject({ ...PROTOBUF, 'content-encoding': 'gzip' });
  });

  test('a slow call is one trace with its tree, sent once', async () => {
    const [dir, { url, traces }] = [scratchStore(), await receiver()];
    const error = { type: 'TypeError', message: 'naïve', stack: 'at query' };
    writeRun(dir, [
      { path: 'main/handle/query', id: 3, parentId: 2, startNs: 11, durationNs: 15e7, flags: 1, details: { error } },
      {
        path: 'main/handle/render',
        id: 4,
        parentId: 2,
        startNs: 16e7,
        durationNs: 5,
        details: { args: ['1'], marks: [{ name: 'drawn', atNs: 2 }] },
      },
      { path: 'main/handle', id: 2, parentId: 1, startNs: 7, durationNs: 2e8, selfNs: 49_999_995 },
      { path: 'main/quick', id: 5, parentId: 1, startNs: 3e8, durationNs: 99e6 },
    ]);
    expect(await send(dir, url, { only: 'traces' })).toMatchObject({ spans: 3, points: 0 });
    expect(await send(dir, url, { only: 'traces' })).toMatchObject({ spans: 0 });
    const [{ resource, scopeSpans }, ...others] = traces();
    expect(others).toEqual([]);
    expect(attributesOf(resource)).toMatchObject({ 'service.name': 'shop', 'service.version': '1', 'host.name': 'a' });
    const { handle, query, render } = Object.fromEntries(scopeSpans[0].spans.map((span) => [span.name, span]));
    const at = (ns) => String(EPOCH_NS + BigInt(ns));
    expect(handle).toMatchObject({
      kind: 'SPAN_KIND_INTERNAL',
      startTimeUnixNano: at(7),
      endTimeUnixNano: at(2e8 + 7),
    });
    expect([atob(handle.traceId).length, atob(handle.spanId).length, handle.parentSpanId]).toEqual([16, 8, undefined]);
    expect(attributesOf(handle)).toMatchObject({ 'kronicler.callers': ['main'], 'kronicler.self_ns': '49999995' });
    for (const inner of [query, render])
      expect(inner).toMatchObject({ traceId: handle.traceId, parentSpanId: handle.spanId });
    expect(query).toMatchObject({
      status: { code: 'STATUS_CODE_ERROR', message: 'naïve' },
      events: [{ name: 'exception' }],
    });
    expect(attributesOf(query.events[0])).toEqual({
      'exception.type': 'TypeError',
      'exception.message': 'naïve',
      'exception.stacktrace': 'at query',
    });
    expect(render.events).toMatchObject([{ name: 'drawn', timeUnixNano: at(16e7 + 2) }]);
    expect(attributesOf(render)['kronicler.arguments']).toEqual(['1']);
  });

  test('a pass sends the ten slowest calls of a function', async () => {
    const [dir, { url, traces }] = [scratchStore(), await receiver()];
    writeRun(
      dir,
      Array.from({ length: 30 }, (_, index) => ({ path: 'save', id: index + 1, durationNs: 1e9 + index })),
    );
    await send(dir, url, { only: 'traces' });
    const ends = traces().map(
      ({ scopeSpans }) => Number(BigInt(scopeSpans[0].spans[0].endTimeUnixNano) - EPOCH_NS) - 1e9,
    );
    expect(ends.sort()).toEqual([20, 21, 22, 23, 24, 25, 26, 27, 28, 29]);
  });
});

describe('retries', () => {
  const NOW = { 'retry-after': '0' };

  test.each([429, 502, 503, 504])('status %i is tried again with the same request', async (status) => {
    const { url, requests } = await receiver([answer(status, NOW)]);
    expect(await send(slowStore(), url, { only: 'traces' })).toMatchObject({ spans: 1, error: undefined });
    expect(requests.map(({ bytes }) => bytes)).toEqual([requests[0].bytes, requests[0].bytes]);
  });

  test.each([307, 400, 401, 404, 413, 500])(
    'status %i is reported, and its request is never sent again',
    async (status) => {
      const elsewhere = await receiver();
      const [dir, { url, requests }] = [
        slowStore(),
        await receiver([answer(status, { location: elsewhere.url }, 'No.')]),
      ];
      const { rejected, error } = await send(dir, url, { only: 'traces' });
      expect([rejected, error.message]).toEqual([1, `OTLP traces for ${url} were refused with status ${status}: No.`]);
      await send(dir, url, { only: 'traces' });
      expect([requests.length, elsewhere.requests.length]).toEqual([1, 0]);
    },
  );

  test('a cut connection is tried again after a pause, and Retry-After is waited for', async () => {
    const { url, requests } = await receiver([(response) => response.destroy(), answer(503, { 'retry-after': '2' })]);
    expect(await send(slowStore(), url, { only: 'traces' })).toMatchObject({ spans: 1, error: undefined });
    expect(requests[1].atMs - requests[0].atMs).toBeGreaterThan(240);
    expect(requests[2].atMs - requests[1].atMs).toBeGreaterThan(1990);
  });

  test('what was not delivered waits for the next pass, as long as the receiver asks', async () => {
    const later = { 'retry-after': new Date(Date.now() + 600_000).toUTCString() };
    const [dir, { url, requests }] = [
      slowStore(),
      await receiver([...Array(4).fill(answer(503, NOW)), answer(429, later)]),
    ];
    expect((await send(dir, url, { only: 'traces' })).error.message).toMatch(/were not delivered: status 503/);
    expect((await send(dir, url, { only: 'traces' })).error.retryAfterMs).toBeGreaterThan(400_000);
    expect(await send(dir, url, { only: 'traces' })).toMatchObject({ spans: 1, error: undefined });
    expect(requests).toHaveLength(6);
  });

  test('a partial success is reported and not sent again, and the other signal still goes', async () => {
    const partialSuccess = { rejectedDataPoints: 2, errorMessage: 'too old' };
    const body = collector.metrics.v1.ExportMetricsServiceResponse.encode({ partialSuccess }).finish();
    const { url, requests } = await receiver([answer(200, PROTOBUF, body)]);
    const { error, ...delivery } = await send(slowStore(), url);
    expect(delivery).toEqual({ points: 1, rejected: 2, spans: 1 });
    expect(error.message).toMatch(/taken in part: too old/);
    expect(requests.map(({ url }) => url)).toEqual(['/v1/metrics', '/v1/traces']);
  });
});

describe('deltas', () => {
  const DELTA = { OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE: 'Delta' };
  const NOW = { 'retry-after': '0' };
  const sendDeltas = (dir, url) => send(dir, url, { only: 'metrics' }, DELTA);

  function growingStore() {
    const dir = scratchStore();
    const run = openTraffic(dir, 'run', 1);
    let minutes = 0;
    onTestFinished(() => void run.writer.close());
    return { dir, grow: () => run.serve(150, minutes * MINUTE, ++minutes * MINUTE) };
  }

  /** Adds the requests up as a receiver does, and checks that their intervals follow each other. */
  async function expectToAddUp(requests, dir) {
    const sums = {};
    const add = (key, value) => Object.assign(sums, { [key]: (sums[key] ?? 0) + Number(value) });
    let lastEnd: string | undefined;
    for (const { bytes } of requests) {
      const all = decode('metrics', bytes).resourceMetrics.flatMap(({ scopeMetrics }) => scopeMetrics[0].metrics);
      let end: string | undefined;
      for (const { name, histogram, sum } of all) {
        expect((histogram ?? sum).aggregationTemporality).toBe('AGGREGATION_TEMPORALITY_DELTA');
        for (const point of (histogram ?? sum).dataPoints) {
          const key = `${name} ${attributesOf(point)['code.function.name'] ?? ''}`;
          add(key, point.asInt ?? point.sum);
          if (histogram)
            add(
              `${key} buckets`,
              point.bucketCounts.map(Number).reduce((a, b) => a + b),
            );
          if (lastEnd) expect(point.startTimeUnixNano).toBe(lastEnd);
          expect(BigInt(point.timeUnixNano) / 10n ** 9n).toBeGreaterThan(BigInt(lastEnd ?? 0) / 10n ** 9n);
          end = point.timeUnixNano;
        }
      }
      lastEnd = end;
    }
    const { functions, dropped } = await query.stats(query.openStore(dir));
    for (const { name, calls, errors, meanNs } of functions) {
      expect([sums[`kronicler.calls ${name}`], sums[`kronicler.errors ${name}`]], name).toEqual([calls, errors]);
      expect(sums[`kronicler.call.duration ${name} buckets`]).toBe(calls);
      expect(sums[`kronicler.call.duration ${name}`] / calls).toBeCloseTo(meanNs / 1e9, 8);
    }
    expect(sums['kronicler.dropped '] ?? 0).toBe(dropped);
  }

  test('add up over restarts, refusals and outages, and an idle pass sends nothing', async () => {
    const { dir, grow } = growingStore();
    const accept = answer(200, PROTOBUF);
    const { url, requests } = await receiver([accept, answer(401), ...Array(4).fill(answer(503, NOW))]);
    const errors = [];
    for (let pass = 0; pass < 4; pass++) {
      grow();
      errors.push((await sendDeltas(dir, url)).error?.message.match(/\d+\.$/)[0]);
    }
    expect(errors).toEqual([undefined, '401.', '503.', undefined]);
    expect(await sendDeltas(dir, url)).toMatchObject({ points: 0, error: undefined });
    expect(requests).toHaveLength(7);
    await expectToAddUp([requests[0], requests[6]], dir);
  });

  test('that may have arrived are sent again unchanged, also after the shipper was killed', async () => {
    const { dir, grow } = growingStore();
    const { url, requests } = await receiver([...Array(4).fill(answer(504, NOW)), () => child.kill('SIGKILL')]);
    grow();
    expect((await sendDeltas(dir, url)).error.message).toMatch(/504/);
    grow();
    const { child, done } = start(NODE, [KR, 'ship', '--dir', dir, '--otlp', url, '--only', 'metrics'], { env: DELTA });
    expect((await done).signal).toBe('SIGKILL');
    expect(await sendDeltas(dir, url)).toMatchObject({ error: undefined });
    expect(requests.slice(0, 6).map(({ bytes }) => bytes)).toEqual(Array(6).fill(requests[0].bytes));
    await expectToAddUp(requests.slice(5), dir);
  });

  test('are sent once by exporters that share a store', async () => {
    const { dir, grow } = growingStore();
    const { url, requests } = await receiver([(response) => setTimeout(() => response.end(), 200)]);
    for (let round = 0; round < 2; round++) {
      grow();
      await Promise.all([1, 2, 3].map(() => sendDeltas(dir, url)));
    }
    expect(requests).toHaveLength(2);
    await expectToAddUp(requests, dir);
  });

  test('outlast the loss of the counters, and say when their own record is lost', async () => {
    const [{ dir, grow }, { url, requests }] = [growingStore(), await receiver()];
    const damage = (kind) => {
      const files = readdirSync(join(dir, 'cursors'), { recursive: true }).map(String);
      const file = files.find((name) => name.startsWith(kind) && name.endsWith('.json'));
      writeFileSync(join(dir, 'cursors', file), '');
    };
    grow();
    await sendDeltas(dir, url);
    damage('otlp-metrics');
    grow();
    await sendDeltas(dir, url);
    await expectToAddUp(requests, dir);
    damage('otlp-deltas');
    expect((await sendDeltas(dir, url)).error.message).toMatch(/was damaged/);
    expect([(await sendDeltas(dir, url)).error, requests.length]).toEqual([undefined, 2]);
  });
});

describe('the standard variables', () => {
  const otel = (given) =>
    Object.fromEntries(Object.entries(given).map(([key, value]) => [`OTEL_EXPORTER_OTLP_${key}`, value]));

  test('give each signal its endpoint, headers and compression', async () => {
    const [dir, common, own] = [slowStore(), await receiver(), await receiver()];
    const env = otel({
      ENDPOINT: `${common.url}/base/`,
      HEADERS: 'team=web,key=common',
      METRICS_ENDPOINT: `${own.url}/intake/`,
      METRICS_HEADERS: 'key=own',
      METRICS_COMPRESSION: 'none',
    });
    expect(await kr(dir, ['ship', '--dir', dir], env)).toMatchObject({ code: 0, stderr: '' });
    const seen = ({ requests }) =>
      requests.map(({ url, headers }) => [url, headers.team, headers.key, headers['content-encoding']]);
    expect(seen(own)).toEqual([['/intake/', 'web', 'own', undefined]]);
    expect(seen(common)).toEqual([['/base/v1/traces', 'web', 'common', 'gzip']]);
    expect(pointsOf(decode('metrics', own.requests[0].bytes).resourceMetrics, 'kronicler.calls').save.asInt).toBe('1');
  });

  test("yield to Kronicler's URL, which gets no credentials that are meant for another receiver", async () => {
    const [dir, ours, theirs] = [slowStore(), await receiver(), await receiver()];
    const env = otel({
      METRICS_ENDPOINT: theirs.url,
      METRICS_HEADERS: 'key=theirs',
      TRACES_HEADERS: 'key=ours',
      PROTOCOL: 'grpc',
      TIMEOUT: '5s',
      METRICS_DEFAULT_HISTOGRAM_AGGREGATION: 'base2_exponential_bucket_histogram',
    });
    const { code, stderr } = await kr(dir, ['ship', '--dir', dir, '--otlp', ours.url], env);
    expect([code, ours.requests.map(({ headers }) => headers.key), theirs.requests]).toEqual([
      0,
      [undefined, 'ours'],
      [],
    ]);
    expect(stderr.match(/OTEL_EXPORTER_OTLP_\w+/g).map((name) => name.slice(19))).toEqual([
      'METRICS_ENDPOINT',
      'PROTOCOL',
      'TIMEOUT',
      'METRICS_DEFAULT_HISTOGRAM_AGGREGATION',
    ]);
  });

  test.each([
    [{ TRACES_PROTOCOL: 'grpc' }, /TRACES_PROTOCOL is grpc.*port 4318/],
    [{ METRICS_ENDPOINT: 'collector:4317' }, /METRICS_ENDPOINT must look like/],
    [{ TRACES_HEADERS: 'secret' }, /TRACES_HEADERS must be a list/],
    [{ CERTIFICATE: 'absent.pem' }, /Cannot read the certificates that OTEL_EXPORTER_OTLP_CERTIFICATE names/],
    [{ ENDPOINT: '' }, /OTLP has no endpoint/],
  ])('are refused where they cannot work: %j', (given, message) => {
    const env = otel({ ENDPOINT: 'https://127.0.0.1', ...given });
    expect(() => openDestinations(scratchStore(), { otlp: 'on' }, env)).toThrow(message);
  });

  test('set how long a try may take', async () => {
    const { url, requests } = await receiver([() => {}]);
    const sent = await send(slowStore(), url, { only: 'traces' }, otel({ TIMEOUT: '0', TRACES_TIMEOUT: '1000' }));
    expect([sent.spans, requests.length > 1]).toEqual([1, true]);
  });

  test('give the certificates for mutual TLS', async () => {
    const keys = scratchStore();
    const files = { CERTIFICATE: makeCertificate(keys), CLIENT_KEY: join(keys, 'key.pem') };
    const [cert, key] = Object.values(files).map((file) => readFileSync(file));
    const { url } = await receiver([], createServer({ cert, key, ca: cert, requestCert: true }));
    const env = otel({ ...files, CLIENT_CERTIFICATE: files.CERTIFICATE });
    expect(await send(slowStore(), url, {}, env)).toMatchObject({ points: 3, spans: 1, error: undefined });
  });

  test('serve an application only once it asks for them', async () => {
    const { url, requests } = await receiver();
    const project = makeProject({ 'app.js': "import { capture } from 'kronicler'; capture(function work() {})();" });
    onTestFinished(() => removeFolder(project));
    const env = { KRONICLER_SHIP_EXIT_WAIT: '60s', ...otel({ METRICS_ENDPOINT: `${url}/v1/metrics` }) };
    await node(project, ['app.js'], env);
    expect(requests).toEqual([]);
    expect(await node(project, ['app.js'], { ...env, KRONICLER_OTLP: 'on' })).toMatchObject({ code: 0, stderr: '' });
    expect(requests[0].url).toBe('/v1/metrics');
  });
});

describe('as users run it', () => {
  test('kr ship sends headers over TLS, and shows none of them when the receiver echoes them', async () => {
    const [dir, keys] = [slowStore(), scratchStore()];
    const certificate = makeCertificate(keys);
    const tls = createServer({ cert: readFileSync(certificate), key: readFileSync(join(keys, 'key.pem')) });
    const echo = (response) =>
      response.writeHead(401).end(`${response.req.url} ${JSON.stringify(response.req.headers)}`);
    const { url, requests } = await receiver([echo], tls);
    const env = { NODE_EXTRA_CA_CERTS: certificate, OTEL_EXPORTER_OTLP_HEADERS: 'api-key=s3cret%20one, team=web' };
    const given = `${url.replace('//', '//me:s3cret-two@')}/otlp/v1/traces?key=s3cret-three`;
    const { code, stdout, stderr } = await kr(dir, ['ship', '--dir', dir, '--otlp', given], env);
    expect([code, stdout]).toEqual([1, `Shipped 0 data points and 1 span to ${url}/otlp.\n`]);
    expect(stderr).toMatch(/refused with status 401.*"api-key":"\*\*\*"/);
    expect(stderr).not.toMatch(new RegExp(`s3cret|${btoa('me:s3cret-two')}`));
    expect(requests[1]).toMatchObject({
      url: '/otlp/v1/traces?key=s3cret-three',
      headers: { 'api-key': 's3cret one', team: 'web', authorization: `Basic ${btoa('me:s3cret-two')}` },
    });
  });

  test('an application exports with no sidecar, even while its ClickHouse is down', async () => {
    const { url, latestMetrics, traces } = await receiver();
    const project = makeProject({
      'kronicler.config.json': JSON.stringify({ ship: { to: `http://${await refusing()}`, otlp: url, slow: '5ms' } }),
      'app.js': `import { setTimeout as sleep } from 'node:timers/promises'; import { capture } from 'kronicler';
        await capture(async function wait() { await sleep(20); })();`,
    });
    onTestFinished(() => removeFolder(project));
    const { code, stderr } = await node(project, ['app.js'], { KRONICLER_SHIP_EXIT_WAIT: '60s' });
    expect({ code, stderr }).toEqual({
      code: 0,
      stderr: expect.stringMatching(/^kronicler: cannot ship. ClickHouse.*\n$/),
    });
    expect(pointsOf(latestMetrics(), 'kronicler.calls').wait.asInt).toBe('1');
    expect(traces()).toMatchObject([{ scopeSpans: [{ spans: [{ name: 'wait' }] }] }]);
  });
});
