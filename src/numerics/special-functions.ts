const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

export const normalDensity = (x: number): number => Math.exp(-0.5 * x * x) / ROOT_TWO_PI;

/** A series near the middle and Laplace's continued fraction in the tails (Abramowitz and Stegun 26.2.11 and 26.2.14). */
export function normalCdf(x: number): number {
  if (Math.abs(x) < 2.5) {
    let sum = 0;
    for (let term = x, odd = 3; Math.abs(term) > 1e-18; odd += 2) {
      sum += term;
      term *= (x * x) / odd;
    }
    return 0.5 + normalDensity(x) * sum;
  }
  let fraction = Math.abs(x);
  for (let level = 80; level > 0; level--) fraction = Math.abs(x) + level / fraction;
  const tail = normalDensity(x) / fraction;
  return x < 0 ? tail : 1 - tail;
}

/** Newton's method on ln(cdf), which is concave, from a start beneath the root. */
export function normalQuantile(share: number): number {
  if (share > 0.5) return -normalQuantile(1 - share);
  if (!(share > 0)) return share === 0 ? Number.NEGATIVE_INFINITY : Number.NaN;
  let x = -Math.sqrt(-2 * Math.log(share));
  for (let step = 1, count = 0; Math.abs(step) > 1e-9 && count < 50; count++) {
    const below = normalCdf(x);
    step = (Math.log(share / below) * below) / normalDensity(x);
    x += step;
  }
  return x;
}

/** ln of the gamma function of a positive number: Stirling's series, after shifting the argument past 15. */
export function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const r = 1 / (x * x);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(ROOT_TWO_PI) + series;
}

export const logistic = (x: number): number => 1 / (1 + Math.exp(-x));
