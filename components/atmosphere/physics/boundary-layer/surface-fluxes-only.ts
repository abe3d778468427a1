// No turbulent mixing: the lowest layer, of mass m in kg m-2, takes the whole of each upward surface flux F.
//
//     dX/dt = F / m,   for X = cp T, q, u and v

import type { Int } from "../../../../src/simd/lanes.js";
import { kernel, LANES, perLevel } from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { builtInScheme } from "../scheme.js";
import { mixColumn } from "./vertical-mixing.js";

export const surfaceFluxesOnly = builtInScheme({
  name: "boundary_layer",
  selectedBy: { boundary_layer: ["none"] },
  bind: ({ memory, columns }) => ({ applyRow: memory.bind(depositSurfaceFluxes, columns) }),
});

export const depositSurfaceFluxes = kernel("depositSurfaceFluxes", (columns: Columns, row: Int): void => {
  const { layout } = columns;
  const unused = perLevel();
  for (let i = 0; i < layout.longitudeCount; i += LANES)
    mixColumn(columns, row * layout.longitudeCount + i, workingRow(layout) + i, layout.levels.count - 1, unused);
});
