import { swcHost } from './swc.ts';

export default swcHost('1.16', true, ['cjs']);
