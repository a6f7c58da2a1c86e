import { describeError } from '../support/describe-error.js';
import { PgplanError } from '../support/errors.js';
import { ExitCode, printError } from './terminal.js';

/** Bad input, and the file that it came from. */
class FileError extends PgplanError {
  constructor(
    readonly problem: PgplanError,
    readonly file: string,
  ) {
    super(problem.code, problem.message, problem.hint);
  }
}

/** Runs `work`, and names `file` in the errors that `belongs` picks. */
export function blamingFile<T>(
  file: string | undefined,
  work: () => T,
  belongs = (_: PgplanError): boolean => true,
): T {
  try {
    return work();
  } catch (error) {
    const blamed =
      file !== undefined && error instanceof PgplanError && !(error instanceof FileError) && belongs(error);
    throw blamed ? new FileError(error, file) : error;
  }
}

/** Tells the user what went wrong, and returns the exit code. */
export function reportFailure(error: unknown): number {
  if (error instanceof PgplanError) {
    printError(error instanceof FileError ? describeError(error.problem, error.file) : describeError(error));
    return ExitCode.badInput;
  }
  const detail = process.env.PGPLAN_DEBUG && error instanceof Error ? error.stack : String(error);
  printError(`this is a bug in pgplan: ${detail}\nhint: PGPLAN_DEBUG=1 prints the stack trace.`);
  return ExitCode.bug;
}
