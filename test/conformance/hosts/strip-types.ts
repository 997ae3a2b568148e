import { installNode } from '../../support/peers.ts';
import type { Host } from '../host.ts';

const reason = 'Node only strips types';

export default {
  install: () => installNode(24),
  lacks: { 'typescript-code': reason, jsx: reason, 'standard-decorators': reason, 'legacy-decorators': reason },
  command: ({ instrumented, peers: node }) => [
    node,
    '--no-warnings',
    ...(instrumented ? ['--import', 'kronicler/register'] : []),
  ],
} satisfies Host;
