import { nodeHeap } from './node/heap.js';
import { watchHeap } from './support/memory.js';

export * from './core.js';
export { type VerifyOptions, verifySql } from './tools/advise/verify/verify.js';
export { type Snapshot, type SnapshotOptions, takeSnapshot } from './tools/snapshot/snapshot.js';

watchHeap(nodeHeap);
