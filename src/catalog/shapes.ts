import { CatalogError, PgplanError } from '../support/errors.js';
import { readBoolean } from '../support/settings-values.js';
import { didYouMean } from '../support/suggest.js';
import { readArrayText } from '../types/values/array.js';

// A small vocabulary for describing JSON, from which come the validator, its TypeScript type and a JSON Schema.
// A validation library would take longer to load than planning a query does.

export type JsonSchema = Readonly<Record<string, unknown>>;

/** Where the validator is in the file, and what it has to say short of an error. */
export class Reading {
  readonly warnings: string[] = [];
  private readonly steps: (string | number)[] = [];

  get path(): string {
    return this.steps.map((step, i) => (typeof step === 'number' ? `[${step}]` : i ? `.${step}` : step)).join('');
  }

  inside<T>(step: string | number, shape: Shape<T>, value: unknown): T {
    this.steps.push(step);
    const result = shape.read(value, this);
    this.steps.pop();
    return result;
  }

  fail(problem: string, hint?: string): never {
    throw new CatalogError(this.path, problem, hint);
  }

  expected(what: string, found: unknown, hint?: string): never {
    return this.fail(`expected ${what}, found ${describe(found)}`, hint);
  }

  warn(message: string): void {
    this.warnings.push(this.path ? `${this.path}: ${message}` : message);
  }
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  return Array.isArray(value) ? 'a list' : isObject(value) ? 'an object' : String(value);
}

export interface Shape<T> {
  /** Checks a value and returns it in its plain form. */
  read(value: unknown, reading: Reading): T;
  schema(): JsonSchema;
}

export type Infer<S> = S extends Shape<infer T> ? T : never;

export function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const text: Shape<string> = {
  read: (value, reading) => (typeof value === 'string' ? value : reading.expected('a string', value)),
  schema: () => ({ type: 'string' }),
};

export const name: Shape<string> = {
  read: (value, reading) => (typeof value === 'string' && value !== '' ? value : reading.expected('a name', value)),
  schema: () => ({ type: 'string', minLength: 1 }),
};

export const flag: Shape<boolean> = {
  read(value, reading) {
    if (typeof value === 'boolean') return value;
    const spelt = typeof value === 'string' || typeof value === 'number' ? readBoolean(String(value)) : undefined;
    return spelt ?? reading.expected('true or false', value);
  },
  schema: () => ({ type: 'boolean' }),
};

/** A string, number or boolean, as text. */
export const scalar: Shape<string> = {
  read: (value, reading) =>
    ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : reading.expected('a single value', value),
  schema: () => ({ type: ['string', 'number', 'boolean'] }),
};

export function number(minimum: number, maximum: number, kind: 'number' | 'integer' = 'number'): Shape<number> {
  const wanted = `${kind === 'integer' ? 'a whole number' : 'a number'} from ${minimum} to ${maximum}`;
  return {
    read(value, reading) {
      const parsed = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
      const fits = typeof parsed === 'number' && parsed >= minimum && parsed <= maximum;
      return fits && (kind === 'number' || Number.isInteger(parsed)) ? parsed : reading.expected(wanted, value);
    },
    schema: () => ({ type: kind, minimum, maximum }),
  };
}

export function oneOf<const T extends string>(...words: readonly T[]): Shape<T> {
  return {
    read(value, reading) {
      const spelt = typeof value === 'string' ? value.toLowerCase() : '';
      const word = words.find((candidate) => candidate === spelt);
      return word ?? reading.expected(`one of ${words.join(', ')}`, value, didYouMean(spelt, words));
    },
    schema: () => ({ enum: words }),
  };
}

/** A JSON list, or PostgreSQL's `{a,b}` as psql prints it. */
function itemsOf(value: unknown, reading: Reading, maximum: number): readonly unknown[] {
  let items: readonly unknown[];
  if (Array.isArray(value)) items = value;
  else if (typeof value !== 'string' || !value.trimStart().startsWith('{')) return reading.expected('a list', value);
  else {
    try {
      const { items: flat, lengths } = readArrayText(value);
      const width = lengths[1];
      items = width ? Array.from({ length: lengths[0] }, (_, i) => flat.slice(i * width, (i + 1) * width)) : flat;
    } catch (error) {
      if (!(error instanceof PgplanError)) throw error;
      return reading.fail(error.message);
    }
  }
  return items.length <= maximum ? items : reading.fail(`has ${items.length} entries; the limit is ${maximum}`);
}

export function list<T>(item: Shape<T>, maximum: number, minimum = 0): Shape<readonly T[]> {
  return {
    read(value, reading) {
      const items = itemsOf(value, reading, maximum);
      if (items.length < minimum) reading.fail(`needs at least ${minimum === 1 ? 'one entry' : `${minimum} entries`}`);
      return [...items].map((element, i) => reading.inside(i, item, element));
    },
    schema: () => ({
      type: 'array',
      items: item.schema(),
      ...(minimum ? { minItems: minimum } : {}),
      maxItems: maximum,
    }),
  };
}

/** As a list of `number`, without a call for each of the thousands of frequencies in a file. */
export function numbers(minimum: number, maximum: number, maximumLength: number): Shape<readonly number[]> {
  const general = list(number(minimum, maximum), maximumLength);
  const isOdd = (item: unknown): boolean => !(typeof item === 'number' && item >= minimum && item <= maximum);
  return {
    read(value, reading) {
      // Unlike `every`, `findIndex` also looks at the holes of an array.
      const isReady = Array.isArray(value) && value.length <= maximumLength && value.findIndex(isOdd) < 0;
      return isReady ? (value.slice() as number[]) : general.read(value, reading);
    },
    schema: general.schema,
  };
}

/** A list whose items are checked only when they are used. Most of a catalog's bytes are in these. */
export function uncheckedList(maximum: number): Shape<readonly unknown[]> {
  return {
    read: (value, reading) => itemsOf(value, reading, maximum).slice(),
    schema: () => ({ type: 'array', maxItems: maximum }),
  };
}

/** An object with keys of the user's choosing, or such an object written as a string. */
export function dictionary<T>(item: Shape<T>): Shape<Readonly<Record<string, T>>> {
  return {
    read(value, reading) {
      const entries = typeof value === 'string' ? parsedOrNull(value) : value;
      if (!isObject(entries)) return reading.expected('an object', value);
      return Object.fromEntries(Object.entries(entries).map(([key, entry]) => [key, reading.inside(key, item, entry)]));
    },
    schema: () => ({ type: 'object', additionalProperties: item.schema() }),
  };
}

function parsedOrNull(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return null;
  }
}

/** An object that may be written as just a string. */
export function orShorthand<T>(shape: Shape<T>, expand: (short: string) => unknown): Shape<T> {
  return {
    read: (value, reading) => shape.read(typeof value === 'string' ? expand(value) : value, reading),
    schema: () => ({ anyOf: [{ type: 'string' }, shape.schema()] }),
  };
}

type Fields = Readonly<Record<string, readonly [shape: Shape<unknown>, description: string]>>;

type ObjectOf<F extends Fields, R extends keyof F> = { readonly [K in R]: Infer<F[K][0]> } & {
  readonly [K in Exclude<keyof F, R>]?: Infer<F[K][0]>;
};

/** A field that is null counts as missing. An unknown one gets a warning, since later versions may add fields. */
export function object<F extends Fields, R extends keyof F & string = never>(
  fields: F,
  ...required: R[]
): Shape<ObjectOf<F, R>> {
  const shapes = new Map(Object.entries(fields).map(([key, [shape]]) => [key, shape]));
  return {
    read(value, reading) {
      if (!isObject(value)) return reading.expected('an object', value);
      const result: Record<string, unknown> = {};
      for (const key of Object.keys(value)) {
        const shape = shapes.get(key);
        if (!shape)
          reading.warn(`unknown key ${describe(key)} is ignored. ${didYouMean(key, shapes.keys()) ?? ''}`.trim());
        else if (value[key] !== null && value[key] !== undefined) result[key] = reading.inside(key, shape, value[key]);
      }
      for (const key of required) {
        if (key in result) continue;
        const misspelt = Object.keys(value).find((other) => !shapes.has(other) && didYouMean(other, [key]));
        reading.fail(`"${key}" is missing`, misspelt && `Is "${misspelt}" a misspelling of it?`);
      }
      return result as ObjectOf<F, R>;
    },
    schema: () => ({
      type: 'object',
      properties: Object.fromEntries(
        Object.entries(fields).map(([key, [shape, description]]) => [key, { description, ...shape.schema() }]),
      ),
      ...(required.length > 0 ? { required } : {}),
      additionalProperties: false,
    }),
  };
}

/** A shape that the schema spells out once, under `$defs`. */
export function named<T>(title: string, shape: Shape<T>): Shape<T> & { definition(): JsonSchema } {
  return {
    read: shape.read,
    schema: () => ({ $ref: `#/$defs/${title}` }),
    definition: () => ({ [title]: shape.schema() }),
  };
}
