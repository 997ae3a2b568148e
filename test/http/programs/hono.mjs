import { Readable } from 'node:stream';
import { createAdaptorServer } from '@hono/node-server';
import { captureRequests } from 'kronicler/http';
import * as work from './work.mjs';

const { Hono } = await import(process.argv[2]);

const items = new Hono()
  .get('/:item', (c) => c.json({ shop: c.req.param('shop'), item: c.req.param('item') }))
  .onError((_error, c) => c.text('', 500));
const app = captureRequests(new Hono(), work.options);
app.use(async (c, next) => {
  work.beforeRouting(c.req.path);
  if (c.req.method === 'POST') c.set('body', await c.req.json());
  await work.pause(c.req.path);
  await new Promise((resolve) => work.gate(c.req.path, () => resolve(next())));
});
app.use((c, next) => {
  work.afterAwait(c.req.path);
  return next();
});
app.onError((_error, c) => {
  work.report();
  return c.text('', 500);
});
app.get('/users/:id', function getUser(c) {
  return c.json({ id: c.req.param('id') });
});
app.post('/orders/:count', (c) => work.saveAll(c.req.path).then(() => c.json(c.get('body'))));
app.route('/shops', new Hono().route('/:shop/items', items));
app.all('/any', (c) => c.text(''));
app.get('/teapot', (c) => c.text('', 418));
app.get('/fail', () => work.sleep(1).then(() => Promise.reject(new Error('broken'))));
app.get('/stream', (c) => c.body(Readable.toWeb(work.chunks())));
app.get('/big', (c) => c.text(work.BIG));
app.get(
  '/hang',
  (c, next) => work.abandoned(c.env.outgoing).then(next),
  (c) => c.text(String(work.afterAbort())),
);
work.serve(createAdaptorServer(app));
