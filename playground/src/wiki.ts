import type { IncomingMessage, RequestListener } from 'node:http';
import { text } from 'node:stream/consumers';
import { PageStore } from './pages.ts';
import { renderPage } from './render.ts';
import { SearchIndex } from './search/search-index.ts';

const MAX_PAGE_BYTES = 1_000_000;

interface Reply {
  status: number;
  type?: string;
  body?: string;
}

/** `GET /pages/:slug`, `PUT /pages/:slug` and `GET /search?q=`, over the Markdown files in `dir`. */
export async function openWiki(dir: string): Promise<RequestListener> {
  const pages = new PageStore(dir);
  const index = new SearchIndex();
  for (const page of await pages.readAll()) index.add(page);

  // @capture
  async function answer(request: IncomingMessage): Promise<Reply> {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://wiki');
    if (pathname === '/search') {
      return { status: 200, type: 'application/json', body: JSON.stringify(index.find(searchParams.get('q') ?? '')) };
    }
    const slug = /^\/pages\/([\w-]{1,100})$/.exec(pathname)?.[1];
    if (!slug) return { status: 404 };
    if (request.method !== 'PUT') return { status: 200, type: 'text/html', body: renderPage(await pages.read(slug)) };
    if (!(Number(request.headers['content-length']) <= MAX_PAGE_BYTES)) return { status: 413 };
    const page = { slug, markdown: await text(request) };
    await pages.write(page);
    index.add(page);
    return { status: 204 };
  }

  return async (request, response) => {
    const reply = await answer(request).catch((error): Reply => ({ status: error.code === 'ENOENT' ? 404 : 500 }));
    response.writeHead(reply.status, { 'Content-Type': `${reply.type ?? 'text/plain'}; charset=utf-8` });
    response.end(reply.body);
  };
}
