import { type Case, countCases } from './outcome.js';

/** XML 1.0 cannot hold these at all, not even as character references. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escapeXml(text: string): string {
  return text.replace(NOT_XML, '\ufffd').replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function warningsElement(warnings: readonly string[]): string[] {
  const lines = warnings.map((warning) => escapeXml(`warning: ${warning}`));
  return lines.length > 0 ? [`<system-err>${lines.join('\n')}</system-err>`] : [];
}

function testCase({ file, label, line, status, details, warnings }: Case): string {
  const place = `file="${escapeXml(file)}"${label === file || line === undefined ? '' : ` line="${line}"`}`;
  const opening = `    <testcase classname="pgplan check" name="${escapeXml(label)}" ${place}`;
  const tag = status === 'failed' ? 'failure' : status === 'error' ? 'error' : null;
  const lines = details.map(escapeXml);
  const children = [
    ...(tag ? [`<${tag} message="${lines[0]}">${lines.join('\n')}</${tag}>`] : []),
    ...warningsElement(warnings),
  ];
  if (children.length === 0) return `${opening}/>`;
  return [`${opening}>`, ...children.map((child) => `      ${child}`), '    </testcase>'].join('\n');
}

/** The JUnit XML that CI services display. `warnings` are those that hold for every case. */
export function casesToJunit(cases: readonly Case[], warnings: readonly string[]): string {
  const counts = countCases(cases);
  const totals = `tests="${cases.length}" failures="${counts.get('failed') ?? 0}" errors="${counts.get('error') ?? 0}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="pgplan check" ${totals}>`,
    ...cases.map(testCase),
    ...warningsElement(warnings).map((element) => `    ${element}`),
    '  </testsuite>',
    '</testsuites>',
  ].join('\n');
}
