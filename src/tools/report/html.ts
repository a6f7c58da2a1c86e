/** Markup that is known to be safe. Only `html` makes it from text that users give. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  // A browser would turn a bare carriage return into a line feed.
  return String(content).replace(/[&<>"'\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values are escaped, in text and in quoted attributes alike. Its own indentation is dropped. */
export function html(pieces: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(pieces.map((piece, i) => piece.replace(/\n\s*/g, '\n') + render(values[i])).join(''));
}

/** A bar for a share from 0 to 1. The figure beside it says the same to a screen reader. */
export function bar(share: number, tone: 'cost' | 'rows' | 'good'): Markup {
  const percent = (100 * Math.min(Math.max(share || 0, 0), 1)).toFixed(1);
  return html`<span class="bar ${tone}" aria-hidden="true"><i style="width:${percent}%"></i></span>`;
}

/** Text to copy. */
export function code(text: string, label: string): Markup {
  return html`<div class="code">
    <pre tabindex="0" role="group" aria-label="${label}">${text}</pre>
    <button type="button" aria-label="Copy ${label}">Copy</button>
  </div>`;
}
