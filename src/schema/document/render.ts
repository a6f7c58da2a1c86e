import { Bound, type Facts, SchemaObject } from '../objects.js';

/** Facts as plain JSON, with the names that the objects in them have now. */
export function render(value: Facts): Facts;
export function render(value: unknown): unknown;
export function render(value: unknown): unknown {
  if (value instanceof SchemaObject) return value.name;
  if (value instanceof Bound) return value.render();
  if (Array.isArray(value)) return value.map((item) => render(item));
  if (typeof value !== 'object' || value === null) return value;
  const defined = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(defined.map(([key, field]) => [key, render(field)]));
}
