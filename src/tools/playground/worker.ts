// The program of the page's workers. The page ends one to cancel its job.
import * as forces from 'd3-force';
import { describeError } from '../../support/describe-error.js';
import { PgplanError, SqlError } from '../../support/errors.js';
import { Answers } from './answers.js';
import { openFiles, unpackCatalog } from './database.js';
import type { Failure, Jobs, Reply, Request } from './protocol.js';

declare function postMessage(reply: Reply): void;
declare function addEventListener(type: 'message', listener: (event: { data: Request }) => void): void;

let answers: Answers;

const JOBS: Jobs = {
  plan: ({ question, options, before }) => answers.plan(question, options, before),
  advise: ({ question, options }) => answers.advise(question, options),
  open: openFiles,
};

function failureOf(error: unknown): Failure {
  if (!(error instanceof PgplanError)) {
    const message = `this is a bug in pgplan: ${String(error)}`;
    return { message, description: message };
  }
  return {
    message: error.hint ? `${error.message}\n${error.hint}` : error.message,
    description: describeError(error),
    offset: error instanceof SqlError && error.line !== undefined ? error.offset : undefined,
  };
}

addEventListener('message', ({ data: { job, input, catalog } }) => {
  try {
    if (catalog !== undefined)
      answers = new Answers(unpackCatalog(catalog), forces, (progress) => postMessage({ progress }));
    postMessage({ progress: '' });
    postMessage({ value: JOBS[job](input as never) });
  } catch (error) {
    postMessage({ failure: failureOf(error) });
  }
});
