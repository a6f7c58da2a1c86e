import type { Advice } from '../advise/advice.js';
import { statementText } from '../advise/statement-text.js';
import { hasAdvice, headline } from '../advise/wording.js';
import type { Comparison } from '../compare/compare.js';
import type { Trial } from '../compare/trial.js';
import type { Why } from '../why/result.js';
import { adviceSection } from './advice-section.js';
import { drawingsOf } from './graph-data.js';
import type { Forces } from './graph-layout.js';
import { graphSection } from './graph-section.js';
import { code } from './html.js';
import { planSection } from './plan-section.js';
import { searchSection } from './search-section.js';
import { renderShell, type Section } from './shell.js';
import { WHY_STYLE, whySection } from './why-section.js';

export interface PageContent {
  readonly title: string | undefined;
  readonly baseline: Trial;
  readonly advice: Advice;
  readonly comparison: Comparison;
  /** Null if PostgreSQL's own plan took too long to make. */
  readonly why: Why | null;
  readonly warnings: readonly string[];
}

/** A graph up to this size fits beside the advice. */
const MOST_TABLES_BESIDE = 10;

export function renderPage(
  { title, baseline, advice, comparison, why, warnings }: PageContent,
  forces: Forces,
): string {
  const drawings = drawingsOf(baseline.planned);
  const width = drawings.length === 1 && drawings[0].tables.length <= MOST_TABLES_BESIDE ? 'half' : 'full';
  const plans = [{ label: "PostgreSQL's plan", plan: advice.baselinePlan }];
  if (hasAdvice(advice)) plans.push({ label: 'With the advice', plan: advice.advisedPlan });
  const sections: Section[] = [
    { id: 'advice', heading: 'Advice', content: adviceSection(advice), width },
    { id: 'graph', heading: 'Join graph', content: graphSection(drawings, forces), width },
    { id: 'searches', heading: 'Searches', content: searchSection(comparison, advice) },
    { id: 'plan', heading: 'Plan', content: planSection(plans) },
    ...(why ? [{ id: 'indexes', heading: 'Indexes', content: whySection(why) }] : []),
    { id: 'query', heading: 'Query', content: code(statementText(baseline.source), 'the query') },
  ];
  const name = title ? `pgplan: ${title}` : 'pgplan report';
  return renderShell({ name, headline: headline(advice), warnings, sections, style: WHY_STYLE });
}
