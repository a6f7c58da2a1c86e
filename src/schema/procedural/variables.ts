import { isScalar, type Row, type Value } from './values.js';

const MAX_HINT = 1000;

/** The variables of a block or a call. A record is a row, and one that is undefined is not known. */
export class Variables extends Map<string, Value | Row | undefined> {
  /** The expressions that each value was made of, which hint at what an EXECUTE of it does. */
  private readonly sources = new Map<string, string>();

  assign(name: string, value: Value | undefined, expression = ''): void {
    const earlier = value === undefined || expression.includes(name) ? (this.sources.get(name) ?? '') : '';
    this.set(name, value);
    this.sources.set(name, `${earlier} ${expression}`.slice(0, MAX_HINT));
  }

  /** As after INTO or FOR: several names share out a row. */
  receive(names: readonly string[], value: Value | Row | undefined): void {
    const values = names.length > 1 && value ? Object.values(value as Row) : [value];
    names.forEach((name, i) => this.set(name, values[i]));
  }

  /** For a statement that may or may not run. */
  forgetAssigned(statement: string): void {
    const target = /^\w+/.exec(statement)?.[0].toLowerCase() ?? '';
    if (this.has(target)) this.assign(target, undefined, statement.slice(target.length));
    const received = /\binto\b(.*)/is.exec(statement)?.[1].toLowerCase().match(/\w+/g) ?? [];
    for (const name of received) if (this.has(name)) this.set(name, undefined);
  }

  /** The expression, or if it is a variable, what that was made of. */
  spelledOut(expression: string): string {
    return this.sources.get(expression.trim().toLowerCase()) ?? expression;
  }

  /** The known values of the variables that the code names. */
  valuesIn(code: string): string {
    const values = (code.toLowerCase().match(/\w+/g) ?? []).map((word) => this.get(word) as Value | undefined);
    return values.filter((value) => value !== undefined && isScalar(value) && typeof value === 'string').join(' ');
  }
}
