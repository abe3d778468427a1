import { type Int, kernel, LANES, min } from "../../../src/simd/lanes.js";
import { workingRow } from "../dynamics/layout.js";
import type { Columns } from "./columns.js";

/**
 * Spectral transport leaves small negative humidities beside sharp gradients. Each is filled from the layer beneath,
 * which keeps the column's water. A debt that reaches the lowest layer, as over Antarctica, is `borrowed` from the whole
 * atmosphere: the water fixer takes it back, and reports it.
 */
export const fillNegativeHumidity = kernel(
  "fillNegativeHumidity",
  ({ air, layout, humidity, surfacePressure, borrowed }: Columns, row: Int): void => {
    const { levels, columns } = layout;
    for (let k = 0; k < levels.count - 1; k++) {
      const massRatio = levels.thickness[k] * levels.perThickness[k + 1];
      for (let i = 0, at = workingRow(layout) + k * columns; i < columns; i += LANES, at += LANES) {
        const debt = min(humidity[at], 0);
        humidity[at] -= debt;
        humidity[at + columns] += massRatio * debt;
      }
    }
    const lowest = levels.count - 1;
    for (let i = 0, at = workingRow(layout) + lowest * columns; i < columns; i += LANES, at += LANES) {
      const debt = min(humidity[at], 0);
      humidity[at] -= debt;
      borrowed[row * columns + i] =
        (-debt * levels.thickness[lowest] * surfacePressure[row * columns + i]) / air.gravity;
    }
  },
);
