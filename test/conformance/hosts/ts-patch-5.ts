import { skipsAt } from '../host.ts';
import { tscHost } from './tsc.ts';

const skips = {
  ...(process.env.LARGE ? {} : { 'real-typescript-1': 'it is slow, and kr-tsc-6 runs the same edits on it' }),
  ...skipsAt(['es5'], ['text-encoding'], 'ES5 has no astral letters in names'),
  ...skipsAt(['es5'], ['default-parameter'], "it lets a default value see the body's functions"),
  ...skipsAt(['es5'], ['object-super', 'unseen-reads'], 'it cannot extend an object literal or Promise'),
  ...skipsAt(['newest'], ['decorator-foreign', 'decorator-others'], 'Node has no decorators'),
};

export default { ...tscHost('typescript-5', 'ts-patch'), skips, targets: ['es5', 'es2017', 'newest'] };
