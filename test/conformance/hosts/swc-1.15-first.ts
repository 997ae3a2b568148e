import { swcHost } from './swc.ts';

export default swcHost('1.15.0', true, ['esm']);
