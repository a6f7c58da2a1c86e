import type { Datum, PgType } from '../model.js';

export interface RecordValue {
  readonly types: readonly PgType[];
  readonly fields: readonly Datum[];
}

export function makeRecord(types: readonly PgType[], fields: readonly Datum[]): RecordValue {
  return { types, fields };
}

export function recordFields(value: Datum): readonly Datum[] {
  return (value as RecordValue).fields;
}

/** Splits what stands between the brackets of a row or a range. An empty item is null; undefined means malformed. */
export function splitFields(text: string): (string | null)[] | undefined {
  const fields: (string | null)[] = [];
  let field: string | null = null;
  let inQuotes = false;
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (char === ',' && !inQuotes) {
      fields.push(field);
      field = null;
      continue;
    }
    field ??= '';
    if (char === '\\' || (char === '"' && inQuotes && text[i + 1] === '"')) field += text[++i] ?? '';
    else if (char === '"') inQuotes = !inQuotes;
    else field += char;
  }
  return inQuotes ? undefined : [...fields, field];
}

export function quoteField(field: string, special: RegExp = /[(),"\\\s]/): string {
  return field === '' || special.test(field) ? `"${field.replace(/["\\]/g, '$&$&')}"` : field;
}
