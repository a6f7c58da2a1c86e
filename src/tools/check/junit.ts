import { countOutcomes, type FileOutcome, outcomeDetails } from './outcome.js';

/** XML 1.0 cannot hold these at all, not even as character references. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escapeXml(text: string): string {
  return text.replace(NOT_XML, '\ufffd').replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function testCase(outcome: FileOutcome): string {
  const file = escapeXml(outcome.file);
  const opening = `    <testcase classname="pgplan check" name="${file}" file="${file}"`;
  if (outcome.status !== 'failed' && outcome.status !== 'error') return `${opening}/>`;
  const tag = outcome.status === 'failed' ? 'failure' : 'error';
  const details = outcomeDetails(outcome).map(escapeXml);
  return `${opening}>\n      <${tag} message="${details[0]}">${details.join('\n')}</${tag}>\n    </testcase>`;
}

/** One test case for each file, in the JUnit XML that CI services display. */
export function outcomesToJunit(outcomes: readonly FileOutcome[]): string {
  const counts = countOutcomes(outcomes);
  const totals = `tests="${outcomes.length}" failures="${counts.get('failed') ?? 0}" errors="${counts.get('error') ?? 0}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="pgplan check" ${totals}>`,
    ...outcomes.map(testCase),
    '  </testsuite>',
    '</testsuites>',
  ].join('\n');
}
