/** The page is one document with nothing to fetch but data, so it works under any path, and behind any proxy. */
import { acceptsGzip, type Incoming, type Reply } from './exchange.ts';
import { loadPayload } from './payload.ts';

let prepared: { plain: Buffer; gzipped: Buffer; policy: string; tag: string } | undefined;

async function prepare(): Promise<NonNullable<typeof prepared>> {
  const { html, policy, tag } = (await loadPayload()).page();
  const { promisify } = process.getBuiltinModule('node:util');
  const plain = Buffer.from(html);
  return { plain, gzipped: await promisify(process.getBuiltinModule('node:zlib').gzip)(plain), policy, tag };
}

/** With status 401 the same page asks for the token. It holds no data. */
export async function pageReply(incoming: Incoming, status: 200 | 401): Promise<Reply> {
  prepared ??= await prepare();
  const { plain, gzipped, policy, tag } = prepared;
  const headers = { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': policy };
  if (status === 401) Object.assign(headers, { 'www-authenticate': 'Bearer' });
  else {
    Object.assign(headers, { etag: `W/"${tag}"`, 'cache-control': 'private, no-cache' });
    if (incoming.header('if-none-match')?.includes(tag)) return { status: 304, headers };
  }
  if (!acceptsGzip(incoming)) return { status, headers, body: plain };
  return { status, headers: { ...headers, 'content-encoding': 'gzip' }, body: gzipped };
}
