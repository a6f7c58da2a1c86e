/**
 * Runs in the page. It holds nothing of the user's, and the page can be read without it. It listens on the document, so it
 * also serves views that are put there later.
 */
export const SCRIPT = `{
const on = (type, selector, handle) =>
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
const tablesBeside = (table) => [...table.closest('figure').querySelectorAll('.table')];

const show = (figure, table) => {
  const near = new Set([table?.dataset.id]);
  for (const join of figure.querySelectorAll('.graph .join')) {
    const ends = [join.dataset.from, join.dataset.to];
    const touches = ends.includes(table?.dataset.id);
    if (touches) ends.forEach((end) => near.add(end));
    join.classList.toggle('faded', Boolean(table) && !touches);
  }
  for (const other of figure.querySelectorAll('.table'))
    other.classList.toggle('faded', Boolean(table) && !near.has(other.dataset.id));
  const caption = figure.querySelector('.focus');
  caption.dataset.hint ??= caption.textContent;
  caption.textContent = table ? table.getAttribute('aria-label') : caption.dataset.hint;
};

on('pointerover', '.table', (table) => show(table.closest('figure'), table));
on('pointerout', '.table', (table) => show(table.closest('figure'), table.closest('figure').querySelector('.table:focus')));
on('focusout', '.table', (table) => show(table.closest('figure')));
on('focusin', '.table', (table) => {
  for (const other of tablesBeside(table)) other.tabIndex = other === table ? 0 : -1;
  show(table.closest('figure'), table);
});
on('keydown', '.table', (table, event) => {
  const tables = tablesBeside(table);
  const i = tables.indexOf(table);
  const next = { ArrowRight: i + 1, ArrowDown: i + 1, ArrowLeft: i - 1, ArrowUp: i - 1, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  tables.at(next % tables.length).focus();
});

document.documentElement.classList.toggle('can-copy', Boolean(navigator.clipboard));
on('focusout', '.code button', (button) => (button.textContent = 'Copy'));
on('click', '.code button', (button) =>
  navigator.clipboard.writeText(button.previousElementSibling.textContent).then(
    () => (button.textContent = 'Copied'),
    () => (button.textContent = 'Not allowed'),
  ),
);
}`;
