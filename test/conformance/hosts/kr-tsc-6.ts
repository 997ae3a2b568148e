import { tscHost } from './tsc.ts';

export default tscHost('typescript-6', 'kr tsc');
