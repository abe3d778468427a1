/** The largest absolute difference. NaN anywhere gives NaN, which fails every comparison. */
export function largestGap(actual, expected) {
  if (typeof expected !== "number" && actual.length !== expected.length) return Number.NaN;
  let gap = 0;
  for (let i = 0; i < actual.length; i++) {
    gap = Math.max(gap, Math.abs(actual[i] - (typeof expected === "number" ? expected : expected[i])));
  }
  return gap;
}

export const sum = (values) => Array.from(values).reduce((total, value) => total + value, 0);
