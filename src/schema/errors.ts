import { SqlError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';

/** DDL that does not fit the objects that there are. DDL that could not be followed may be the cause. */
export class StateError extends SqlError {
  constructor(
    readonly problem: 'missing' | 'duplicate' | 'in use',
    message: string,
    hint?: string,
  ) {
    super('invalid-sql', message, undefined, hint);
  }
}

export function missing(message: string, name: string, others: Iterable<{ readonly name: string }> = []): StateError {
  const names = [...others].map((other) => other.name).filter((other) => other !== name);
  return new StateError('missing', message, didYouMean(name, names));
}

export function duplicate(message: string): StateError {
  return new StateError('duplicate', message);
}
