// The fixtures of the other versions, in grammar-fixtures/versions/NN. A topic's .plan file there has only the plans that
// differ from those of the next version towards 18, and a catalog's file only the values that differ from 18's.
import fs from 'node:fs';
import path from 'node:path';
import { FIXTURES, readSections, writeSections } from './fixtures.mjs';
import { OTHER_VERSIONS, STANDARD_VERSION } from './postgres-versions.mjs';

/** Each after the one that it is compared with. */
export const RECORDING_ORDER = OTHER_VERSIONS.toSorted(
  (a, b) => Math.abs(a - STANDARD_VERSION) - Math.abs(b - STANDARD_VERSION),
);

export const neighbourOf = (version) => version + Math.sign(STANDARD_VERSION - version);
const folderOf = (version) => path.join(FIXTURES, 'versions', String(version));
const plansFile = (version, { topic }) => path.join(folderOf(version), `${topic}.plan`);
const changesFile = (version, { catalog }) => path.join(folderOf(version), path.basename(catalog));

/** Where two JSON values differ, as pairs of a path and the new value, which is missing if it is gone. */
function changesBetween(before, after, at = []) {
  const isContainer = (value) => typeof value === 'object' && value !== null;
  if (!isContainer(before) || !isContainer(after) || before.length !== after.length) {
    if (JSON.stringify(before) === JSON.stringify(after)) return [];
    return [after === undefined ? [at] : [at, after]];
  }
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...keys].flatMap((key) => changesBetween(before[key], after[key], [...at, key]));
}

function withChanges(document, changes) {
  const changed = structuredClone(document);
  for (const [at, value] of changes) {
    const parent = at.slice(0, -1).reduce((part, key) => part[key], changed);
    if (value === undefined) delete parent[at.at(-1)];
    else parent[at.at(-1)] = value;
  }
  return changed;
}

const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

/** A topic whose database needs something that the version lacks is not. */
export function isRecorded(version, topic) {
  return version === STANDARD_VERSION || fs.existsSync(changesFile(version, topic));
}

export function catalogOf(version, topic) {
  const standard = readJson(topic.catalog);
  return version === STANDARD_VERSION ? standard : withChanges(standard, readJson(changesFile(version, topic)));
}

/** A topic's cases with this version's plans. `differs` marks those that are not its neighbour's. */
export function casesOf(version, topic) {
  if (version === STANDARD_VERSION) return topic.cases;
  const own = readSections(plansFile(version, topic));
  return casesOf(neighbourOf(version), topic).map(({ title, sql, plan }) => ({
    title,
    sql,
    plan: own.get(title) ?? plan,
    differs: own.has(title),
  }));
}

export function forgetVersion(version, topics) {
  for (const topic of topics) {
    for (const file of [plansFile(version, topic), changesFile(version, topic)]) fs.rmSync(file, { force: true });
  }
}

/** `plans` has a list for each of `topics`, which share the database whose snapshot is `document`. */
export function writeVersion(version, topics, plans, document) {
  fs.mkdirSync(folderOf(version), { recursive: true });
  const changes = changesBetween(readJson(topics[0].catalog), document).map((change) => JSON.stringify(change));
  fs.writeFileSync(changesFile(version, topics[0]), `[\n${changes.join(',\n')}\n]\n`);
  topics.forEach((topic, t) => {
    const differing = casesOf(neighbourOf(version), topic).flatMap(({ title, plan }, i) =>
      plan === plans[t][i] ? [] : { title, plan: plans[t][i] },
    );
    if (differing.length > 0) writeSections(plansFile(version, topic), differing);
  });
}
