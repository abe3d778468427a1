/** Seconds. Four times each divides six hours. */
const STEPS = [2700, 1800, 1350, 1080, 900, 675, 600];

/** Step times truncation. Leapfrog then carries the shortest wave on a wind of radius / 85,000 s = 75 m/s. */
const STEP_TIMES_TRUNCATION = 85050;

/** More levels than this resolve faster jets and shorten the vertical Courant limit. */
const FEW_LEVELS = 12;
const SHARE_WITH_MANY_LEVELS = 0.75;

/** The default step in seconds: 45 minutes at T31 L8. */
export function stableStep(truncation: number, levels: number): number {
  const limit = (STEP_TIMES_TRUNCATION / truncation) * (levels > FEW_LEVELS ? SHARE_WITH_MANY_LEVELS : 1);
  return STEPS.find((step) => step <= limit) ?? STEPS[STEPS.length - 1];
}
