import { plainJoin } from '../../jointree/special-join.js';
import { clausesBetween, makeJoinRel } from '../joins/join-rel.js';
import { makePath, type Path, type PathFields } from '../path.js';
import type { Rel } from '../rel.js';
import type { FlatLoops } from './loops.js';
import type { FlatMerges } from './merges.js';
import type { FlatPair } from './pair.js';
import { type FlatPath, NO_PATH } from './paths.js';
import { choiceIn, methodIn, Recipe } from './recipe.js';
import type { FlatRel } from './relations.js';

/** Makes the relations and paths that a flat search's result consists of. Only that result gets its list of paths. */
export class RealPaths {
  private readonly rels = new Map<FlatRel, Rel>();
  private readonly paths = new Map<FlatPath, Path>();

  constructor(
    private readonly pair: FlatPair,
    private readonly loops: FlatLoops,
    private readonly merges: FlatMerges,
  ) {}

  result(top: FlatRel): Rel {
    const { first, next } = this.pair.paths;
    const rel = this.rel(top);
    for (let path = first[top]; path !== NO_PATH; path = next[path]) rel.paths.push(this.path(path));
    rel.settle();
    return rel;
  }

  private rel(flat: FlatRel): Rel {
    const { level, relations } = this.pair;
    let rel = relations.isItem(flat) ? relations.items[flat] : this.rels.get(flat);
    if (rel !== undefined) return rel;
    const left = this.rel(relations.left[flat]);
    const right = this.rel(relations.right[flat]);
    const relids = relations.relidsOf(flat);
    const clauses = clausesBetween(level, relids, left, right, plainJoin(left.relids, right.relids));
    rel = makeJoinRel(level, relids, left, right, clauses);
    rel.rows = relations.rows[flat];
    this.rels.set(flat, rel);
    return rel;
  }

  private path(flat: FlatPath): Path {
    const { originals, outer, inner } = this.pair.paths;
    let path = flat < originals.length ? (originals[flat] as Path) : this.paths.get(flat);
    if (path === undefined)
      this.paths.set(flat, (path = this.join(flat, this.path(outer[flat]), this.path(inner[flat]))));
    return path;
  }

  private join(flat: FlatPath, outer: Path, inner: Path): Path {
    const { pair } = this;
    const { paths } = pair;
    const recipe = paths.recipe[flat];
    const isTurned = (recipe & Recipe.turned) !== 0;
    const outerRel = paths.owner[paths.outer[flat]];
    const innerRel = paths.owner[paths.inner[flat]];
    pair.connect(isTurned ? innerRel : outerRel, isTurned ? outerRel : innerRel);
    pair.face(paths.owner[flat], isTurned);

    const rel = this.rel(paths.owner[flat]);
    const fieldsWith = (innerInput: Path): PathFields => ({
      startup: paths.startup[flat],
      total: paths.total[flat],
      rows: rel.rows,
      ordering: paths.ordering[flat],
      input: outer,
      inner: innerInput,
    });
    const innerUnique = pair.firstMatch !== null;
    if (methodIn(recipe) === Recipe.loop) {
      const loopInner = this.loops.innerOf(choiceIn(recipe), inner);
      const detail = { type: 'inner', innerUnique, clauses: loopInner.clauses } as const;
      return makePath('nested-loop', rel, detail, fieldsWith(loopInner.build()));
    }
    if (methodIn(recipe) !== Recipe.hash)
      return makePath('merge-join', rel, this.merges.detailOf(recipe, outer, inner), fieldsWith(inner));
    const spills = (recipe & Recipe.stores) !== 0;
    const detail = { type: 'inner', innerUnique, clauses: pair.clauses, keys: pair.joinKeys, spills } as const;
    return makePath('hash-join', rel, detail, fieldsWith(inner));
  }
}
