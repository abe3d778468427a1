import type { ParamDict } from "../parameters/param-dict.js";

export const UNIVERSAL_FUNCTION_NAMES = ["gryanik", "businger", "grachev"] as const;
export type UniversalFunctionName = (typeof UNIVERSAL_FUNCTION_NAMES)[number];

/** Integrated stability corrections, psi(zeta) = integral from 0 to zeta of (phi(0) - phi(x)) / x, with zeta = z / L. */
export interface UniversalFunctions {
  /** The turbulent Prandtl number in neutral air, phi_h(0). */
  readonly prandtl: number;
  momentum(zeta: number): number;
  heat(zeta: number): number;
}

const COMPONENT = "surface fluxes";

/** Businger et al. (1971): phi_m = 1 + a_m zeta and phi_h = Pr + a_h zeta. */
function stableBusinger(parameters: ParamDict): UniversalFunctions {
  const { prandtl, am, ah } = parameters.numbers(
    { prandtl_number_0_businger: "prandtl", coefficient_a_m_businger: "am", coefficient_a_h_businger: "ah" },
    COMPONENT,
  );
  return { prandtl, momentum: (zeta) => -am * zeta, heat: (zeta) => -ah * zeta };
}

/** Gryanik et al. (2020): phi_m = 1 + a_m zeta / (1 + b_m zeta)^(2/3) and phi_h = Pr (1 + a_h zeta / (1 + b_h zeta)). */
function stableGryanik(parameters: ParamDict): UniversalFunctions {
  const { prandtl, am, ah, bm, bh } = parameters.numbers(
    {
      prandtl_number_0_gryanik: "prandtl",
      coefficient_a_m_gryanik: "am",
      coefficient_a_h_gryanik: "ah",
      coefficient_b_m_gryanik: "bm",
      coefficient_b_h_gryanik: "bh",
    },
    COMPONENT,
  );
  return {
    prandtl,
    momentum: (zeta) => ((-3 * am) / bm) * (Math.cbrt(1 + bm * zeta) - 1),
    heat: (zeta) => ((-prandtl * ah) / bh) * Math.log1p(bh * zeta),
  };
}

/**
 * Grachev et al. (2007): phi_m = 1 + a_m zeta (1 + zeta)^(1/3) / (1 + b_m zeta) and
 * phi_h = Pr (1 + (a_h zeta + b_h zeta^2) / (1 + c_h zeta + zeta^2)).
 */
function stableGrachev(parameters: ParamDict): UniversalFunctions {
  const { prandtl, am, ah, bm, bh, ch } = parameters.numbers(
    {
      prandtl_number_0_grachev: "prandtl",
      coefficient_a_m_grachev: "am",
      coefficient_a_h_grachev: "ah",
      coefficient_b_m_grachev: "bm",
      coefficient_b_h_grachev: "bh",
      coefficient_c_h_grachev: "ch",
    },
    COMPONENT,
  );
  const [cube, square] = [Math.cbrt(1 / bm - 1), Math.sqrt(ch * ch - 4)];
  // Antiderivatives, in x = (1 + zeta)^(1/3) and in zeta.
  const ofMomentum = (x: number): number =>
    (am / bm) *
    (-3 * x +
      (cube / 2) * Math.log((x + cube) ** 2 / (x * x - x * cube + cube * cube)) +
      Math.sqrt(3) * cube * Math.atan((2 * x - cube) / (Math.sqrt(3) * cube)));
  const ofHeat = (zeta: number): number =>
    (-bh / 2) * Math.log(1 + ch * zeta + zeta * zeta) +
    (((bh * ch) / 2 - ah) / square) * Math.log((2 * zeta + ch - square) / (2 * zeta + ch + square));
  return {
    prandtl,
    momentum: (zeta) => ofMomentum(Math.cbrt(1 + zeta)) - ofMomentum(1),
    heat: (zeta) => prandtl * (ofHeat(zeta) - ofHeat(0)),
  };
}

/**
 * The families differ in stable air. In unstable air both use Businger's phi_m = (1 - b_m zeta)^(-1/4) and
 * phi_h = Pr (1 - b_h zeta)^(-1/2), integrated by Paulson (1970).
 */
export function universalFunctions(name: UniversalFunctionName, parameters: ParamDict): UniversalFunctions {
  const stable = { businger: stableBusinger, gryanik: stableGryanik, grachev: stableGrachev }[name](parameters);
  const { bm, bh } = parameters.numbers({ coefficient_b_m_businger: "bm", coefficient_b_h_businger: "bh" }, COMPONENT);
  return {
    prandtl: stable.prandtl,
    momentum(zeta) {
      if (zeta >= 0) return stable.momentum(zeta);
      const x = (1 - bm * zeta) ** 0.25;
      return Math.log(((1 + x) ** 2 * (1 + x * x)) / 8) - 2 * Math.atan(x) + Math.PI / 2;
    },
    heat: (zeta) => (zeta >= 0 ? stable.heat(zeta) : 2 * stable.prandtl * Math.log((1 + Math.sqrt(1 - bh * zeta)) / 2)),
  };
}
