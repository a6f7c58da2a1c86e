// Two line charts side by side: planning time and plan cost, each as a ratio to the server's, by number of tables.

const COLOURS = ['#6b7280', '#d97706', '#2563eb'];
const PANEL = { width: 300, height: 200, top: 44, left: 48, gap: 120 };
const PANELS = [
  { field: 'time', title: "Planning time, to the server's", ticks: [0.01, 0.1, 1, 10] },
  { field: 'cost', title: "Plan cost, to the server's", ticks: [0.25, 0.5, 1, 2] },
];

const text = (x, y, content, attributes = '') =>
  `<text x="${x.toFixed(0)}" y="${y.toFixed(0)}" ${attributes}>${content}</text>`;

const LINE_HEIGHT = 14;

/** Moves labels down until none covers another. */
function spread(heights) {
  const placed = [...heights];
  let free = 0;
  for (const i of [...heights.keys()].sort((a, b) => heights[a] - heights[b])) {
    placed[i] = Math.max(heights[i], free);
    free = placed[i] + LINE_HEIGHT;
  }
  return placed;
}

function drawPanel({ field, title, ticks }, left, sizes, series) {
  const position = (value, least, most) => Math.log(value / least) / Math.log(most / least);
  const x = (size) => left + PANEL.width * position(size, sizes[0], sizes.at(-1));
  const y = (value) => PANEL.top + PANEL.height * (1 - position(value, ticks[0], ticks.at(-1)));
  const bottom = PANEL.top + PANEL.height;
  const labels = spread(series.map(({ points }) => y(points.at(-1)[field]) + 4));
  return [
    text(left, 22, title, 'font-weight="bold"'),
    ...ticks.flatMap((tick) => [
      `<path d="M${left} ${y(tick).toFixed(0)}h${PANEL.width}" stroke="${tick === 1 ? '#111827' : '#e5e7eb'}"/>`,
      text(left - 8, y(tick) + 4, tick, 'text-anchor="end"'),
    ]),
    ...sizes.map((size) => text(x(size), bottom + 18, size, 'text-anchor="middle"')),
    text(left + PANEL.width / 2, bottom + 38, 'tables', 'text-anchor="middle"'),
    ...series.flatMap(({ name, points }, i) => [
      `<polyline points="${points.map((point, j) => `${x(sizes[j]).toFixed(0)},${y(point[field]).toFixed(0)}`).join(' ')}" fill="none" stroke="${COLOURS[i]}" stroke-width="2.5"/>`,
      text(left + PANEL.width + 6, labels[i], name, `fill="${COLOURS[i]}"`),
    ]),
  ];
}

/** Each series has a `name`, and `points` with a `time` and a `cost` for each size. */
export function drawChart(sizes, series) {
  const width = 2 * (PANEL.width + PANEL.gap);
  const height = PANEL.top + PANEL.height + 50;
  const panels = PANELS.flatMap((panel, i) =>
    drawPanel(panel, PANEL.left + i * (PANEL.width + PANEL.gap), sizes, series),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...panels,
    '</svg>\n',
  ].join('\n');
}
