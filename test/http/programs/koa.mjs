import { createServer } from 'node:http';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import Koa from 'koa';
import { captureRequests } from 'kronicler/http';
import * as work from './work.mjs';

const answer = (body) => async (context) => {
  context.body = await body(context);
};
const empty = answer(() => '');
const items = new Router().get(
  '/:item',
  answer(({ params }) => params),
);
const router = new Router()
  .get('/users/:id', function getUser(context) {
    context.body = { id: context.params.id };
  })
  .post(
    '/orders/:count',
    answer(({ url, request }) => work.saveAll(url).then(() => request.body)),
  )
  .use('/shops/:shop/items', items.routes())
  .all('/any', empty)
  .get('/teapot', (context) => context.throw(418))
  .get('/fail', (context) => context.throw(500))
  .get('/stream', answer(work.chunks))
  .get(
    '/big',
    answer(() => work.BIG),
  )
  .get('/hang', (context, next) => work.abandoned(context.res).then(next), work.afterAbort);
const hidden = new Router().get('/hidden/:id', (context) => {
  work.report();
  context.body = '';
});

const app = captureRequests(new Koa(), work.options);
app.silent = true;
app.use((context, next) => {
  work.beforeRouting(context.url);
  return next();
});
app.use(bodyParser());
app.use(async (context, next) => {
  await work.pause(context.url);
  await new Promise((resolve) => work.gate(context.url, () => resolve(next())));
});
app.use((context, next) => {
  work.afterAwait(context.url);
  return next();
});
app.use(router.routes());
app.use((context, next) => hidden.routes()(context, next));
work.serve(createServer(app.callback()));
