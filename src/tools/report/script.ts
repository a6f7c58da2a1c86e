/** Runs in the page. It holds nothing of the user's, and the page can be read without it. */
export const SCRIPT = `
for (const figure of document.querySelectorAll('figure')) {
  const tables = [...figure.querySelectorAll('.table')];
  const joins = [...figure.querySelectorAll('.graph .join')];
  const caption = figure.querySelector('.focus');
  const hint = caption.textContent;

  const show = (table) => {
    const near = new Set([table?.dataset.id]);
    for (const join of joins) {
      const ends = [join.dataset.from, join.dataset.to];
      const touches = ends.includes(table?.dataset.id);
      if (touches) ends.forEach((end) => near.add(end));
      join.classList.toggle('faded', Boolean(table) && !touches);
    }
    for (const other of tables) other.classList.toggle('faded', Boolean(table) && !near.has(other.dataset.id));
    caption.textContent = table ? table.getAttribute('aria-label') : hint;
  };

  tables.forEach((table, i) => {
    table.addEventListener('pointerenter', () => show(table));
    table.addEventListener('pointerleave', () => show(tables.find((other) => other === document.activeElement)));
    table.addEventListener('blur', () => show());
    table.addEventListener('focus', () => {
      for (const other of tables) other.tabIndex = other === table ? 0 : -1;
      show(table);
    });
    table.addEventListener('keydown', (event) => {
      const next = { ArrowRight: i + 1, ArrowDown: i + 1, ArrowLeft: i - 1, ArrowUp: i - 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      tables.at(next % tables.length).focus();
    });
  });
}

for (const button of document.querySelectorAll('.code button')) {
  button.hidden = !navigator.clipboard;
  button.addEventListener('blur', () => (button.textContent = 'Copy'));
  button.addEventListener('click', () =>
    navigator.clipboard.writeText(button.previousElementSibling.textContent).then(
      () => (button.textContent = 'Copied'),
      () => (button.textContent = 'Not allowed'),
    ),
  );
}
`;
