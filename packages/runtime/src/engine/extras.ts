/** What plain captured calls never need. It is a program of its own, which is compiled when it is first used. */
export { openBlock } from './details/block.ts';
export { detailedEntry } from './details/entries.ts';
export { record } from './details/root-call.ts';
export { deliver, subscribe } from './subscribers.ts';
