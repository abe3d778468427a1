import type { Field, Grid } from "../grids/grid.js";
import { Regridder } from "../grids/regridder.js";

/**
 * Carries fields between the exchange grid and a surface's own. The surface's share f of each exchange cell is the
 * truth, and its share of its own cells is that, regridded. A flux going down is weighted by f, and one going up is
 * not; the two are then adjoint, so both sides count the same total.
 */
export class GridLink {
  private readonly down: Regridder;
  private readonly up: Regridder;

  constructor(exchange: Grid, own: Grid) {
    this.down = new Regridder(exchange, own);
    this.up = new Regridder(own, exchange);
  }

  /** For a field per unit area of the whole cell, such as a fraction. */
  spread(field: Field, into?: Field): Field {
    return this.down.apply(field, { into });
  }

  /** For a field per unit area of the surface. It is zero where the surface is absent. */
  toSurface(field: Field, fraction: Field, into: Field): Field {
    return zeroGaps(this.down.apply(field, { mask: fraction, into }));
  }

  /** Every own cell that overlaps an exchange cell with f > 0 holds some of the surface, so no absent value is used. */
  toExchange(field: Field, into: Field): Field {
    return this.up.apply(field, { into });
  }
}

function zeroGaps(field: Field): Field {
  for (let cell = 0; cell < field.length; cell++) if (Number.isNaN(field[cell])) field[cell] = 0;
  return field;
}
