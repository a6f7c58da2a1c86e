import { describe, expect, it } from 'vitest';
import { addPath } from '../../src/paths/pareto.js';
import { makePath } from '../../src/paths/path.js';
import { Rel } from '../../src/paths/rel.js';
import { Relids } from '../../src/support/relids.js';

const [byA, byB] = [{}, {}];

/** The positions of the offered paths that are kept, in the relation's order. */
function survivors(offers, wantsFastStart = false) {
  const rel = new Rel(Relids.of(1), wantsFastStart);
  const paths = offers.map((fields) => makePath('scan', rel, null, { startup: 0, rows: 100, ...fields }));
  for (const path of paths) addPath(rel, path);
  return rel.paths.map((path) => paths.indexOf(path));
}

describe('the Pareto filter', () => {
  it('keeps the cheaper of two like paths, and the older of two equal ones', () => {
    expect(survivors([{ total: 100 }, { total: 99.9 }])).toEqual([1]);
    expect(survivors([{ total: 100 }, { total: 100 }])).toEqual([0]);
  });

  it('keeps a dearer path for its order, and lets that outweigh a difference below 1%', () => {
    expect(survivors([{ total: 200, ordering: [byA] }, { total: 100 }, { total: 300, ordering: [byB] }])).toEqual([
      1, 0, 2,
    ]);
    expect(
      survivors([
        { total: 100, ordering: [byA] },
        { total: 100.9, ordering: [byA, byB] },
      ]),
    ).toEqual([1]);
  });

  it('keeps a path for starting fast only if that is wanted', () => {
    const offers = [{ startup: 90, total: 100 }, { total: 200 }];
    expect(survivors(offers)).toEqual([0]);
    expect(survivors(offers, true)).toEqual([0, 1]);
  });

  it('keeps a path that needs parameters only if it is cheaper or yields fewer rows', () => {
    const parameterization = { outer: Relids.of(2), rows: 1, clauses: [] };
    expect(survivors([{ total: 100 }, { total: 150, parameterization }])).toEqual([0]);
    expect(survivors([{ total: 100 }, { total: 150, rows: 1, parameterization }])).toEqual([0, 1]);
  });

  it('prefers any cost to a disabled node', () => {
    expect(survivors([{ total: 1, disabled: 1 }, { total: 1e9 }])).toEqual([1]);
  });
});
