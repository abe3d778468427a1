import type { Int, Real, Reals } from "../../src/simd/lanes.js";
import { kernel, LANES } from "../../src/simd/lanes.js";
/**
 * Rough ground and snow (Dickinson 1983): the albedo's odds are (1 + d) / (1 + 2 d mu) times those for diffuse light,
 * so the two agree when the sun is 60 degrees from the zenith.
 */
export const groundDirectAlbedo = kernel(
  "groundDirectAlbedo",
  (direct: Reals, diffuse: Reals, cosine: Reals, sensitivity: Real, length: Int): void => {
    for (let at = 0; at < length; at += LANES) {
      const reflecting = diffuse[at] * (1 + sensitivity);
      direct[at] = reflecting / (reflecting + (1 - diffuse[at]) * (1 + 2 * sensitivity * cosine[at]));
    }
  },
);
