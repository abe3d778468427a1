import { bayesLinear } from "./bayes-linear.js";
import { gaussianProcess } from "./gaussian-process.js";
import { type GlmOptions, glm, glmWithGp } from "./glm.js";
import { scalarRandomFeatures, vectorRandomFeatures } from "./random-features.js";
import type { EmulatorTool } from "./regressor.js";

/** The emulators that a file or a flag can name. The options are for those that have a polynomial or a family. */
export const NAMED_TOOLS = {
  gaussian_process: () => gaussianProcess(),
  squared_exponential: () => gaussianProcess({ kernel: "squared_exponential" }),
  bayes_linear: ({ degree }) => bayesLinear({ degree }),
  glm: ({ degree = 2, family }) => glm({ degree, family }),
  glm_gp: ({ degree, family }) => glmWithGp({ degree, family }),
  random_features: () => scalarRandomFeatures(),
  vector_random_features: () => vectorRandomFeatures(),
} satisfies Record<string, (options: GlmOptions) => EmulatorTool>;

export type ToolName = keyof typeof NAMED_TOOLS;
export const TOOL_NAMES = Object.keys(NAMED_TOOLS) as ToolName[];
