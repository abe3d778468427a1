import { ModelLink } from "terrella/calibration";

/** A bell curve of height A1, centre B1 and width C1: the first example of PRISM. */
export default class GaussianLink extends ModelLink {
  defaultParameters() {
    return { A1: [1, 10, 5], B1: [0, 10, 5], C1: [0, 5, 2] };
  }

  callModel({ A1, B1, C1 }, ids) {
    return ids.map((x) => A1 * Math.exp(-((x - B1) ** 2) / (2 * C1 ** 2)));
  }

  discrepancyVariance(_parameters, ids) {
    return ids.map(() => 0.1 ** 2);
  }
}
