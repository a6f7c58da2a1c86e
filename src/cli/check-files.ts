import fs from 'node:fs';
import type { Catalog } from '../catalog/catalog.js';
import { describeError } from '../support/describe-error.js';
import { PgplanError } from '../support/errors.js';
import { parseJsonFile } from '../support/json-file.js';
import { type PlanRecord, readBaseline } from '../tools/check/baseline.js';
import { judge } from '../tools/check/check.js';
import type { FileOutcome, Status } from '../tools/check/outcome.js';
import { RECORD_TASK, type Recorded } from '../tools/check/record.js';
import type { RuleOptions } from '../tools/check/rules.js';
import { WorkloadBuilder } from '../tools/workload/read-workload.js';
import type { Outcome } from '../tools/workload/runner.js';
import type { Workload } from '../tools/workload/workload.js';
import { readTextFile, writeFileAtomically } from './files.js';
import { addWorkloadFile, BASELINE_SUFFIX } from './workload-input.js';
import { withRunner, type WorkloadFlags } from './workload-runner.js';

// Sets each file of a workload against the baseline beside it.

/** Not even a bug may hide the other files' results. */
function unchecked(file: string, error: unknown): FileOutcome {
  const text = error instanceof PgplanError ? describeError(error) : String(error);
  return { file, status: 'error', statements: [], errors: [], warnings: [], error: text };
}

async function readFile(file: string): Promise<Workload | FileOutcome> {
  try {
    if (file === '-') throw new PgplanError('input', 'standard input has no place for a baseline', 'Name a file.');
    const builder = new WorkloadBuilder();
    await addWorkloadFile(builder, file);
    const workload = builder.build({ keepsRepeats: true });
    // A file of named commands without plans is no mistake, and an empty one is.
    return workload.statements.length + workload.warnings.length > 0 ? workload : builder.finish();
  } catch (error) {
    return unchecked(file, error);
  }
}

function savedRecords(file: string, mayBeDamaged: boolean): readonly PlanRecord[] | null {
  try {
    return fs.existsSync(file) ? readBaseline(parseJsonFile(readTextFile(file), file)).statements : null;
  } catch (error) {
    if (mayBeDamaged && error instanceof PgplanError) return null;
    throw error;
  }
}

function updateBaseline(file: string, text: string): Status {
  if (fs.existsSync(file) && fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n') === text) return 'unchanged';
  writeFileAtomically(file, text);
  return 'written';
}

interface Checking {
  readonly rules: Required<RuleOptions>;
  readonly update: boolean;
  /** The warnings that hold for every file. */
  readonly common: readonly string[];
}

function checkFile(
  file: string,
  workload: Workload,
  outcomes: readonly Outcome<Recorded>[],
  checking: Checking,
): FileOutcome {
  const { rules, update, common } = checking;
  const baselineFile = file.replace(/\.sql$/i, '') + BASELINE_SUFFIX;
  const result = judge(outcomes, savedRecords(baselineFile, update), rules, common);
  const { passed, statements, errors, removed, baseline } = result;
  const gone =
    !update && removed.length > 0 ? [`the baseline also has ${removed.join(', ')}; --update drops what is gone`] : [];
  const warnings = [...workload.warnings, ...gone, ...result.warnings.filter((warning) => !common.includes(warning))];
  let status: Status = passed ? 'passed' : 'failed';
  if (update)
    status =
      statements.length > 0 ? updateBaseline(baselineFile, `${JSON.stringify(baseline, null, 2)}\n`) : 'unchanged';
  const outcome = { file, status, statements: update ? [] : statements, errors, warnings };
  return errors.length > 0
    ? { ...outcome, status: 'error', error: errors.map(({ error }) => error).join('\n') }
    : outcome;
}

export async function checkFiles(
  files: readonly string[],
  catalog: Catalog,
  flags: WorkloadFlags,
  rules: Required<RuleOptions>,
  update: boolean,
): Promise<{ files: FileOutcome[]; warnings: readonly string[] }> {
  const contents: (Workload | FileOutcome)[] = [];
  for (const file of files) contents.push(await readFile(file));
  const statements = contents.flatMap((content) => ('status' in content ? [] : content.statements));
  const [outcomes, common] = withRunner(
    { statements, warnings: [] },
    catalog,
    flags,
    (runner) => [runner.run(RECORD_TASK, null), runner.warnings] as const,
  );
  const checked = contents.map((content, i) => {
    if ('status' in content) return content;
    try {
      return checkFile(files[i], content, outcomes.splice(0, content.statements.length), { rules, update, common });
    } catch (error) {
      return unchecked(files[i], error);
    }
  });
  return { files: checked, warnings: common };
}
