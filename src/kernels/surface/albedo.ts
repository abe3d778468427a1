import { exp, type Int, LANES, log, max, type Real, type Reals } from "../lanes.js";

/** Open water under a beam at the cosine of zenith mu (Briegleb et al. 1986). `brightening` shifts the whole curve. */
export function waterDirectAlbedo(direct: Reals, cosine: Reals, brightening: Real, length: Int): void {
  for (let at = 0; at < length; at += LANES) {
    const mu = max(cosine[at], 0.01);
    const albedo = 0.026 / (exp(1.7 * log(mu)) + 0.065) + 0.15 * (mu - 0.1) * (mu - 0.5) * (mu - 1);
    direct[at] = albedo + brightening * (1 - albedo);
  }
}

/**
 * Rough ground and snow (Dickinson 1983): the albedo's odds are (1 + d) / (1 + 2 d mu) times those for diffuse light,
 * so the two agree when the sun is 60 degrees from the zenith.
 */
export function groundDirectAlbedo(direct: Reals, diffuse: Reals, cosine: Reals, sensitivity: Real, length: Int): void {
  for (let at = 0; at < length; at += LANES) {
    const reflecting = diffuse[at] * (1 + sensitivity);
    direct[at] = reflecting / (reflecting + (1 - diffuse[at]) * (1 + 2 * sensitivity * cosine[at]));
  }
}
