// Spectral transport leaves small negative humidities beside sharp gradients. Each is filled from the layer beneath,
// which keeps the column's water. A deficit that reaches the lowest layer, as over Antarctica, is `filledWater`, taken from the whole
// atmosphere: the water fixer takes it back, and reports it.
//
//     q[k + 1] += min(q[k], 0) dsigma[k] / dsigma[k + 1],   then   q[k] = max(q[k], 0),   with q in kg/kg

import { type Int, kernel, LANES, min } from "../../../src/simd/lanes.js";
import { workingRow } from "../dynamics/layout.js";
import type { Columns } from "./columns.js";
import { builtInScheme } from "./scheme.js";

export const humidityFilling = builtInScheme({
  name: "humidity_filling",
  bind: ({ memory, columns }) => ({ applyRow: memory.bind(fillNegativeHumidity, columns) }),
});

export const fillNegativeHumidity = kernel(
  "fillNegativeHumidity",
  ({ air, layout, humidity, surfacePressure, filledWater }: Columns, row: Int): void => {
    const { levels, longitudeCount } = layout;
    for (let k = 0; k < levels.count - 1; k++) {
      const massRatio = levels.thickness[k] * levels.perThickness[k + 1];
      for (let i = 0, at = workingRow(layout) + k * longitudeCount; i < longitudeCount; i += LANES, at += LANES) {
        const deficit = min(humidity[at], 0);
        humidity[at] -= deficit;
        humidity[at + longitudeCount] += massRatio * deficit;
      }
    }
    const lowest = levels.count - 1;
    for (let i = 0, at = workingRow(layout) + lowest * longitudeCount; i < longitudeCount; i += LANES, at += LANES) {
      const deficit = min(humidity[at], 0);
      humidity[at] -= deficit;
      filledWater[row * longitudeCount + i] =
        (-deficit * levels.thickness[lowest] * surfacePressure[row * longitudeCount + i]) / air.gravity;
    }
  },
);
