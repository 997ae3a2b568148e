import { tscHost } from './tsc.ts';

export default tscHost('typescript-5', 'ts-patch');
