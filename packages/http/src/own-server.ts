/** What `kr serve` answers with: the dashboard at the root, and ingest beside it. */
import type { RequestListener } from 'node:http';
import { allowsHost } from './api/access.ts';
import { ROUTE_NAMES } from './api/route-names.ts';

export function ownServer(dashboard: RequestListener, ingest?: RequestListener, hosts?: string[]): RequestListener {
  return (request, response) => {
    const refuse = (status: number, text: string): void => {
      response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
    };
    const path = (request.url ?? '/').split('?')[0].slice(1);
    if (path === '' || path.startsWith('api/') || ROUTE_NAMES.some((name) => name === path)) {
      dashboard(request, response);
    } else if (path !== 'ingest') refuse(404, 'There is nothing here. The dashboard is at /.');
    else if (!ingest) refuse(404, 'Ingest is off. Start kr serve with --ingest.');
    else if (!allowsHost({ hosts }, request.headers.host)) refuse(403, 'If this host is yours, add --allow-host.');
    else void ingest(request, response);
  };
}
