// The small charts above a search's steps. Each mark says from which step on it shows.
import { figure } from '../compare/wording.js';
import { html, type Markup } from '../report/html.js';

const [WIDTH, HEIGHT, TOP, BASE] = [360, 104, 16, 88];
const MOST_LABELS = 14;

const round = (value: number): string => value.toFixed(1);

function chart(label: string, marks: Markup): Markup {
  return html`<svg class="step-chart" viewBox="0 0 ${WIDTH} ${HEIGHT}" aria-hidden="true">${marks}</svg>
    <p class="note caption">${label}</p>`;
}

export interface Bar {
  readonly name: string | number;
  readonly value: number;
}

/** One bar a step. `scale` turns a value into a height. */
export function barChart(label: string, bars: readonly Bar[], scale = (value: number): number => value): Markup {
  const most = Math.max(...bars.map(({ value }) => scale(value))) || 1;
  const slot = Math.min(WIDTH / bars.length, 48);
  const marks = bars.map(({ name, value }, step) => {
    const height = Math.max(((BASE - TOP) * scale(value)) / most, 1);
    const middle = WIDTH / 2 + slot * (step + 0.5 - bars.length / 2);
    const text = value.toLocaleString('en-US', { notation: 'compact' });
    return html`<g data-step="${step}">
      <rect
        x="${round(middle - 0.38 * slot)}"
        y="${round(BASE - height)}"
        width="${round(0.76 * slot)}"
        height="${round(height)}"
        rx="2"
      />
      ${
        bars.length <= MOST_LABELS &&
        html`<text x="${round(middle)}" y="${round(BASE - height - 4)}">${text}</text>
          <text x="${round(middle)}" y="${HEIGHT - 3}">${name}</text>`
      }
    </g>`;
  });
  return chart(label, html`${marks}`);
}

/** A dot for the cost of each step, over a line for the least so far. */
export function costChart(label: string, costs: readonly number[]): Markup {
  const finite = costs.filter(Number.isFinite);
  const [least, most] = [Math.min(...finite), Math.max(...finite)];
  const x = (step: number): string => round(4 + ((WIDTH - 8) * step) / Math.max(costs.length - 1, 1));
  const y = (cost: number): string =>
    round(BASE - ((BASE - TOP) * Math.log((1 + cost) / (1 + least))) / (Math.log((1 + most) / (1 + least)) || 1));
  let best = costs[0];
  const marks = costs.map((cost, step) => {
    const from = `M${x(Math.max(step - 1, 0))} ${y(best)}`;
    best = Math.min(best, cost);
    return html`<g data-step="${step}"
      ><path
        d="${from}H${x(step)}V${y(best)}"
      />${Number.isFinite(cost) && html`<circle cx="${x(step)}" cy="${y(cost)}" r="1.8" />`}</g
    >`;
  });
  const ends = html`<text class="end" y="9">${figure(most, 2)}</text
    ><text class="end" y="${HEIGHT - 3}">${figure(least, 2)}</text>`;
  return chart(label, html`${marks}${ends}`);
}
