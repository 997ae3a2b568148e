import { createServer } from 'node:http';
import { captureRequests } from 'kronicler/http';
import * as work from './work.mjs';

const { default: express } = await import(process.argv[2]);

// Routers are made in other modules, before the application is.
const items = express.Router({ mergeParams: true }).get('/:item', (request, response) => response.json(request.params));
const shops = express.Router({ mergeParams: true }).use('/:shop/items', items);

const app = captureRequests(express(), work.options);
app.use((request, _response, next) => {
  work.beforeRouting(request.url);
  next();
});
app.use(express.json());
app.use(async (request, _response, next) => {
  await work.pause(request.url);
  work.gate(request.url, next);
});
app.use((request, _response, next) => {
  work.afterAwait(request.url);
  next();
});
app.get('/users/:id', function getUser(request, response) {
  response.json({ id: request.params.id });
});
app.post('/orders/:count', (request, response) => work.saveAll(request.url).then(() => response.json(request.body)));
app.use('/shops', shops);
app.all('/any', (_request, response) => response.end());
app.get('/teapot', (_request, response) => response.sendStatus(418));
app.get('/fail', (_request, _response, next) => setTimeout(next, 1, new Error('broken')));
app.get('/stream', (_request, response) => work.chunks().pipe(response));
app.get('/big', (_request, response) => response.end(work.BIG));
app.get('/hang', (_request, response, next) => work.abandoned(response).then(next), work.afterAbort);

// Express alone has these.
const answer = (_request, response) => response.end();
const inner = express().get('/deep/:id', answer);
app.use('/admin/:tenant', express().get('/keys', answer).use('/inner', inner));
app.use('/flights/:from-:to', express.Router().get('/', answer));
app.use('/graphql', answer);
app.use(['/v1', '/v2'], express.Router().get('/ping', answer));
app.use('/codes/:code', express.Router().get('/', answer));
app.use('/guarded', (_request, _response, next) => next());
app.get(['/one', '/two'], answer);
app.get(/^\/tag\/\d+$/, answer);
app.get('/pick/:first', (request, response, next) => (request.params.first === 'a' ? response.end() : next('route')));
app.get('/pick/:second', answer);
app.use((request, _response, next) => {
  if (request.url === '/old') request.url = '/new';
  next();
});
app.get('/new', answer);
app.use((_error, _request, response, _next) => {
  work.report();
  response.sendStatus(500);
});
work.serve(createServer(app));
