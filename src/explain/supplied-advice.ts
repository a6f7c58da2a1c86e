// What pg_plan_advice adds to EXPLAIN.
import type { HintReport } from '../hints/report.js';
import { isOn, SHOW_ADVICE_SETTING } from '../support/hint-extensions.js';
import type { Settings } from '../support/settings.js';

export interface Advised {
  readonly hints?: readonly HintReport[];
  readonly settings?: Settings;
}

const LABEL = 'Supplied Plan Advice';

function feedbackIn({ hints, settings }: Advised): string[] {
  if (!hints || (settings && isOn(settings, SHOW_ADVICE_SETTING) === false)) return [];
  return hints.flatMap(({ hint, feedback }) => (feedback ? `${hint} /* ${feedback} */` : []));
}

export function adviceLines(result: Advised): string[] {
  const items = feedbackIn(result);
  return items.length > 0 ? [`${LABEL}:`, ...items.map((item) => `  ${item}`)] : [];
}

export function adviceFields(result: Advised): Record<string, string> {
  const items = feedbackIn(result);
  return items.length > 0 ? { [LABEL]: items.map((item) => `${item}\n`).join('') } : {};
}
