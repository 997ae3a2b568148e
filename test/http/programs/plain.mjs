import { createServer } from 'node:http';
import { captureRequests } from 'kronicler/http';
import * as work from './work.mjs';

const STATUSES = { any: 200, teapot: 418, fail: 500 };

function getUser(request, response) {
  const { url } = request;
  const [, first, second, , fourth] = url.split('?')[0].split('/');
  work.beforeRouting(url);
  if (first === 'users') response.end(JSON.stringify({ id: second }));
  else if (first === 'shops' && fourth) response.end(JSON.stringify({ shop: second, item: fourth }));
  else if (first === 'stream') work.chunks().pipe(response);
  else if (first === 'big') response.end(work.BIG);
  else if (first === 'hang') work.abandoned(response);
  else if (first === 'orders') {
    let body = '';
    request.on('data', (chunk) => {
      body += chunk;
    });
    request.on('end', () => {
      work.afterAwait(url);
      work.saveAll(url).then(() => response.end(body));
    });
  } else response.writeHead(STATUSES[first] ?? 404).end();
}

const routes = '/users/:id /orders/:count /shops/:shop/items/:item /any /teapot /fail /stream /big /hang'.split(' ');
work.serve(captureRequests(createServer(getUser), { ...work.options, routes }));
