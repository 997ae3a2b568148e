import { installNode } from '../support/peers.ts';
import { describeRegister } from './register-rules.ts';

// Node 24 runs the conformance suite, as the host `strip-types`.
for (const major of [22, 26]) describeRegister(`Node ${major}`, () => installNode(major), true);
