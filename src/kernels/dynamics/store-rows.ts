import { exp, type Int, LANES } from "../lanes.js";
import { type GridState, type Layout, type StateRows, scratchRow } from "./layout.js";

export interface RowStore {
  readonly layout: Layout;
  readonly rows: StateRows;
  readonly state: GridState;
}

/**
 * Copies a row that has just been transformed into the whole grid.
 *
 * @float32
 */
export function storeRow({ layout, rows, state }: RowStore, row: Int): void {
  const start = row * layout.rowStride;
  const shift = scratchRow(layout, row) * layout.scratchStride - start;
  const surface = scratchRow(layout, row) * layout.surfaceScratchStride;
  for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
    state.u[at] = rows.u[at + shift];
    state.v[at] = rows.v[at + shift];
    state.temperature[at] = rows.temperature[at + shift];
    state.vapour[at] = rows.vapour[at + shift];
  }
  for (let i = 0; i < layout.columns; i += LANES)
    state.logPressure[row * layout.surfaceStride + i] = rows.logPressure[surface + i];
}

export function updatePressure({ layout, state }: RowStore, row: Int): void {
  for (let i = 0; i < layout.columns; i += LANES)
    state.pressure[row * layout.columns + i] = exp(state.logPressure[row * layout.surfaceStride + i]);
}
