import type { Expr } from '../../query/expr.js';
import { emptyList } from '../../support/plain-loops.js';
import { LazyMap } from '../../support/small-maps.js';

const MOST_SEARCHED = 32;

/** Where expressions were written. Few places are ever asked for, so they are only listed until a search grows long. */
export class WrittenPlaces {
  private exprs = emptyList<Expr>();
  private offsets: number[] = [];
  private readonly earlier = new LazyMap<Expr, number>();

  set(expr: Expr, at: number): void {
    this.exprs.push(expr);
    this.offsets.push(at);
  }

  get(expr: Expr): number | undefined {
    const { exprs, offsets } = this;
    if (exprs.length > MOST_SEARCHED) {
      exprs.forEach((listed, i) => this.earlier.set(listed, offsets[i]));
      [this.exprs, this.offsets] = [emptyList(), []];
    } else {
      for (let i = exprs.length - 1; i >= 0; i--) if (exprs[i] === expr) return offsets[i];
    }
    return this.earlier.get(expr);
  }
}
