import { tscHost } from './tsc.ts';

export default { ...tscHost('typescript-7', 'kr tsc'), targets: ['es2015'] };
