import type { Markup } from '../tools/report/html.js';

/** An element of the page's frame, which tools/playground/page.ts writes. */
export function find<E extends HTMLElement = HTMLElement>(selector: string): E {
  const element = document.querySelector<E>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

const shown = new WeakMap<Element, string>();

/** A string is markup that a worker has rendered. What has not changed is left alone, and so keeps its focus and state. */
export function fill(selector: string, markup: Markup | string): void {
  const [element, text] = [find(selector), typeof markup === 'string' ? markup : markup.text];
  if (shown.get(element) !== text) element.innerHTML = text;
  shown.set(element, text);
}

/** Null hides the element. */
export function say(selector: string, text: string | null): void {
  Object.assign(find(selector), { textContent: text, hidden: text === null });
}

/** Also for elements that come later. */
export function on<E extends Element = HTMLInputElement>(
  type: string,
  selector: string,
  handle: (element: E, event: Event) => void,
): void {
  document.addEventListener(type, (event) => {
    const element = event.target instanceof Element ? event.target.closest<E>(selector) : null;
    if (element) handle(element, event);
  });
}
