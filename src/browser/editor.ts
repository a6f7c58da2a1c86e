// The SQL editor: CodeMirror, with names from the catalog and the planner's errors in their place.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  type Completion,
  completeFromList,
  completionKeymap,
  ifNotIn,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { PostgreSQL, sql, type SQLNamespace } from '@codemirror/lang-sql';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintKeymap, setDiagnostics } from '@codemirror/lint';
import { Annotation, Compartment, EditorState, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { quoteIdentifier } from '../support/identifiers.js';
import type { Failure, OutlinedRelation } from '../tools/playground/protocol.js';

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.typeName], class: 'sql-keyword' },
  { tag: [tags.string, tags.number, tags.bool, tags.null], class: 'sql-literal' },
  { tag: tags.comment, class: 'sql-comment' },
]);

/** Many lines end in a short alias, which Enter must not complete. Without a completion on offer, Tab leaves the editor. */
const COMPLETION_KEYS = [
  { key: 'Tab', run: acceptCompletion },
  ...completionKeymap.filter(({ key }) => key !== 'Enter'),
];

const BY_PAGE = Annotation.define<true>();

function completionOf(name: string, detail?: string): Completion {
  return { label: name, apply: quoteIdentifier(name), detail, boost: 1 };
}

function namespaceOf(relations: readonly OutlinedRelation[]): SQLNamespace {
  // CodeMirror would split a name at its dots.
  const entry = (name: string, kind: string, children: SQLNamespace): [string, SQLNamespace] => [
    name.replaceAll('.', '\\.'),
    { self: completionOf(name, kind), children },
  ];
  const entries = (some: readonly OutlinedRelation[]): [string, SQLNamespace][] =>
    some.map(({ name, rows, columns }) =>
      entry(
        name,
        rows === null ? 'view' : 'table',
        columns.map((column) => completionOf(column)),
      ),
    );
  const schemas = [...new Set(relations.map(({ schema }) => schema))].map((name) =>
    entry(name, 'schema', Object.fromEntries(entries(relations.filter(({ schema }) => schema === name)))),
  );
  return Object.fromEntries([...schemas, ...entries(relations.filter(({ isVisible }) => isVisible))]);
}

export class Editor {
  /** Their columns are offered without a table's name before them. */
  tablesInUse: readonly OutlinedRelation[] = [];
  private readonly view: EditorView;
  private readonly language = new Compartment();

  constructor(parent: HTMLElement, onEdit: () => void) {
    const extensions = [
      this.language.of([]),
      lineNumbers(),
      history(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ icons: false, defaultKeymap: false }),
      syntaxHighlighting(COLOURS),
      placeholder('Type or paste a query'),
      keymap.of([...COMPLETION_KEYS, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'SQL' }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged && !transactions.some((transaction) => transaction.annotation(BY_PAGE))) onEdit();
      }),
    ];
    this.view = new EditorView({ parent, state: EditorState.create({ extensions }) });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** It can be undone, but does not count as the user's edit. */
  replace(text: string): void {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      annotations: BY_PAGE.of(true),
    });
  }

  useCatalog(relations: readonly OutlinedRelation[]): void {
    this.view.dispatch({
      effects: this.language.reconfigure([
        sql({ dialect: PostgreSQL, schema: namespaceOf(relations) }),
        this.bareColumns(),
      ]),
    });
  }

  /** Underlines the word that an error points at, or the last one if the text ends too soon. */
  mark(failure: Failure | null): void {
    const { state } = this.view;
    const place = ({ offset = -1, message }: Failure) => {
      if (offset < 0) return [];
      const from = Math.max(Math.min(offset, this.text.trimEnd().length - 1), 0);
      const word = /^(?:"[^"]*"|'[^']*'|[\p{L}\p{N}_$.])+|^./su.exec(this.text.slice(from))?.[0] ?? '';
      return [{ from, to: from + word.length, severity: 'error' as const, message }];
    };
    this.view.dispatch(setDiagnostics(state, failure ? place(failure) : []));
  }

  private bareColumns(): Extension {
    const autocomplete = ifNotIn(['QuotedIdentifier', 'String', 'LineComment', 'BlockComment'], (context) => {
      if (context.matchBefore(/\.\w*/)) return null;
      return completeFromList(
        this.tablesInUse.flatMap(({ name, columns }) => columns.map((column) => completionOf(column, name))),
      )(context);
    });
    return PostgreSQL.language.data.of({ autocomplete });
  }
}
