import { invalidSql, type SqlError } from '../../support/errors.js';

const MAX_QUOTED_LENGTH = 200;

export function quoted(text: string): string {
  return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text}"`;
}

export function badInput(typeName: string, text: string, hint?: string): SqlError {
  return invalidSql(`invalid input syntax for type ${typeName}: ${quoted(text)}`, undefined, hint);
}

export function outOfRange(typeName: string): SqlError {
  return invalidSql(`${typeName} out of range`);
}

export function divisionByZero(): SqlError {
  return invalidSql('division by zero');
}
