import Fastify from 'fastify';
import { captureRequests } from 'kronicler/http';
import * as work from './work.mjs';

const app = captureRequests(Fastify(), work.options);
app.addHttpMethod('PROPFIND').addHttpMethod('PURGE');
app.addHook('onRequest', async (request) => {
  work.beforeRouting(request.url);
  await work.pause(request.url);
});
app.addHook('preValidation', (request, _reply, done) => work.gate(request.url, done));
app.addHook('preHandler', async (request) => void work.afterAwait(request.url));
app.setErrorHandler((_error, _request, reply) => {
  work.report();
  reply.code(500).send();
});
app.get('/users/:id', function getUser(request) {
  return { id: request.params.id };
});
app.post('/orders/:count', (request) => work.saveAll(request.url).then(() => request.body));
const items = async (scope) => scope.get('/:item', (request) => request.params);
app.register(async (shops) => shops.register(items, { prefix: '/:shop/items' }), { prefix: '/shops' });
app.all('/any', () => '');
app.get('/teapot', (_request, reply) => reply.code(418).send());
app.get('/fail', () => work.sleep(1).then(() => Promise.reject(new Error('broken'))));
app.get('/stream', () => work.chunks());
app.get('/big', () => work.BIG);
app.get('/hang', { preHandler: (_request, reply) => work.abandoned(reply.raw) }, work.afterAbort);
await app.listen({ host: '127.0.0.1', port: 0 });
work.serve(app.server);
