import { isMainThread } from 'node:worker_threads';
import { nodeHeap } from '../node/heap.js';
import { watchHeap } from '../support/memory.js';
import { runProgram } from './program.js';
import { ExitCode, printError } from './terminal.js';

watchHeap(nodeHeap);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  printError(`cannot write the result: ${error.message}`);
  process.exit(ExitCode.badInput);
});
process.stderr.on('error', () => {});

if (isMainThread) void runProgram(process.argv.slice(2));
else void import('./thread-main.js').then(({ serveRounds }) => serveRounds());
