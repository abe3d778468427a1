import { createRequire } from "node:module";

interface Packages {
  array: typeof import("d3-array");
  color: typeof import("d3-color");
  contour: typeof import("d3-contour");
  "scale-chromatic": typeof import("d3-scale-chromatic");
}

/** Loads a d3 package when a figure first needs it. Their 150 files would delay the start of every run. */
export const d3 = <Name extends keyof Packages>(name: Name): Packages[Name] =>
  createRequire(import.meta.url)(`d3-${name}`);
