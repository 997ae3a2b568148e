import { defineSuite } from './suite.ts';

await defineSuite('slow');
