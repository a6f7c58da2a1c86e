import { type Definition, invalidValue } from './settings-values.js';

/** The two halves of the setting DateStyle. */
export interface DateStyle {
  readonly output: 'ISO' | 'SQL' | 'Postgres' | 'German';
  /** How `01/02/03` is read. The SQL and Postgres styles also print in this order. */
  readonly order: 'MDY' | 'DMY' | 'YMD';
}

export const DEFAULT_DATE_STYLE = 'ISO, MDY';

const OUTPUTS = ['ISO', 'SQL', 'Postgres', 'German'] as const;
const ORDERS = [
  [/^ymd$/, 'YMD'],
  [/^(?:dmy$|euro)/, 'DMY'],
  [/^(?:mdy$|us$|noneuro)/, 'MDY'],
] as const;

/** Takes the setting's value as `dateStyle` keeps it. */
export function splitDateStyle(value: string): DateStyle {
  const [output, order] = value.split(', ');
  return { output, order } as DateStyle;
}

/** A value may give only one half, and leaves the other as it was. */
export const dateStyle: Definition<string> = {
  initial: DEFAULT_DATE_STYLE,
  read(name, text, previous = DEFAULT_DATE_STYLE) {
    const words = text.split(',').map((word) => word.trim().toLowerCase());
    const outputs = OUTPUTS.filter((output) => words.includes(output.toLowerCase()));
    const orders = ORDERS.filter(([spelling]) => words.some((word) => spelling.test(word))).map(([, order]) => order);
    const isKnown = (word: string): boolean =>
      word === 'default' ||
      outputs.some((output) => output.toLowerCase() === word) ||
      ORDERS.some(([spelling]) => spelling.test(word));
    if (outputs.length > 1 || orders.length > 1 || !words.every(isKnown)) {
      throw invalidValue(name, text, 'It takes one of ISO, SQL, Postgres and German, and one of MDY, DMY and YMD.');
    }
    const { output, order } = splitDateStyle(words.includes('default') ? DEFAULT_DATE_STYLE : previous);
    return `${outputs[0] ?? output}, ${orders[0] ?? (outputs[0] === 'German' ? 'DMY' : order)}`;
  },
};
