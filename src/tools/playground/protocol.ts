// What passes between the command, the page and its workers: plain data, and markup that the workers have rendered.

export type Settings = Readonly<Record<string, string>>;

/** The state of the controls. Tables and indexes go by their keys in the outline. */
export interface Choices {
  readonly serverVersion: number;
  readonly search: string;
  readonly settings: Settings;
  readonly rows: Readonly<Record<string, number>>;
  readonly indexes: readonly string[];
  readonly dropIndexes: readonly string[];
}

export interface Question {
  readonly sql: string;
  readonly choices: Choices;
}

export interface OutlinedIndex {
  readonly key: string;
  readonly name: string;
}

export interface OutlinedRelation {
  /** Its name as SQL takes it, with its schema where that is needed. */
  readonly key: string;
  readonly schema: string;
  readonly name: string;
  /** Whether its name alone finds it. */
  readonly isVisible: boolean;
  readonly columns: readonly string[];
  /** Null for a view. */
  readonly rows: number | null;
  readonly indexes: readonly OutlinedIndex[];
}

/** A catalog, and what the editor and the controls need to know of it. */
export interface Database {
  readonly name: string;
  /** Read only by workers. */
  readonly packed: string;
  readonly relations: readonly OutlinedRelation[];
  readonly serverVersion: number;
  /** The catalog's values of the settings that have a slider. */
  readonly limits: Readonly<Record<string, number>>;
  /** A statement to begin with. */
  readonly starter: string;
}

export interface Example {
  readonly title: string;
  readonly sql: string;
  readonly lesson: string;
  readonly start?: Partial<Choices>;
  /** The change that makes its point. */
  readonly change?: { readonly label: string; readonly choices: Partial<Choices> };
  readonly showsSteps?: boolean;
}

/** The command's options that have no control. */
export interface FixedOptions {
  readonly role?: string;
  readonly params?: readonly (string | null)[];
  readonly namedParams?: Readonly<Record<string, string | null>>;
  readonly timeoutMs?: number;
}

/** What the command puts in the page. */
export interface Start {
  readonly database: Database;
  readonly examples: readonly Example[];
  readonly sql: string | null;
  readonly choices: Partial<Choices>;
  readonly options: FixedOptions;
  readonly serverVersions: readonly number[];
  readonly searches: readonly string[];
  /** The workers' program. */
  readonly worker: string;
}

/** As much of a plan as it takes to say how the next differs. */
export interface PlanRecord {
  readonly lines: readonly string[];
  readonly cost: number;
}

export interface Step {
  readonly html: string;
  /** The ids of the tables to mark in the graph. */
  readonly tables: readonly number[];
}

/** One run of DP, GEQO or GOO. */
export interface SearchRun {
  readonly title: string;
  /** Of the join that it ends with. */
  readonly cost: number;
  /** Each of its marks has the `data-step` from which it shows. */
  readonly chart: string;
  readonly steps: readonly Step[];
}

export interface PlanAnswer {
  readonly record: PlanRecord;
  /** What has become of the plan before, if one was given. */
  readonly effect: { readonly html: string; readonly lines: string } | null;
  readonly summary: string;
  readonly warnings: string;
  readonly graph: string;
  readonly tree: string;
  readonly explain: string;
  readonly runs: readonly SearchRun[];
  /** The keys of the tables that the statement names. */
  readonly tables: readonly string[];
  /** In force for the statement, after any SET before it. */
  readonly limits: Readonly<Record<string, number>>;
}

export interface AdviceAnswer {
  readonly headline: string;
  readonly html: string;
  /** What following it changes. `sql` is set for a rewrite. */
  readonly change: { readonly settings: Settings; readonly sql: string | null } | null;
}

export interface DroppedFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}

export interface Jobs {
  plan(input: { question: Question; options: FixedOptions; before: PlanRecord | null }): PlanAnswer;
  advise(input: { question: Question; options: FixedOptions }): AdviceAnswer;
  open(files: readonly DroppedFile[]): { database: Database } | { sql: string };
}

export interface Failure {
  readonly message: string;
  /** With its place and its hint. */
  readonly description: string;
  /** Into the SQL. */
  readonly offset?: number;
}

export interface Request {
  readonly job: keyof Jobs;
  readonly input: unknown;
  /** A packed catalog, if the worker does not have it yet. */
  readonly catalog?: string;
}

/** A worker reports progress as soon as it takes a job up. */
export type Reply = { readonly progress: string } | { readonly value: unknown } | { readonly failure: Failure };
