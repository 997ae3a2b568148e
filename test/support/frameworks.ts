import { join } from 'node:path';
import { installPeers } from './peers.ts';
import { linkPackage } from './project.ts';

const FRAMEWORKS = {
  '@hono/node-server': '2',
  '@koa/bodyparser': '6',
  '@koa/router': '15',
  express: '5',
  express4: 'npm:express@4',
  fastify: '5',
  hono: '5',
  hono4: 'npm:hono@4',
  koa: '3',
};

/** Makes the web frameworks resolvable from the project `dir`. */
export function linkFrameworks(dir) {
  const peers = join(installPeers('frameworks', FRAMEWORKS), 'node_modules');
  for (const name of Object.keys(FRAMEWORKS)) linkPackage(dir, name, join(peers, name));
  // With the router that it was released with, which forgets the patterns of mounts.
  const older = installPeers('express-5.1', { express: '5.1', router: '2.2' });
  linkPackage(dir, 'express5.1', join(older, 'node_modules/express'));
}
