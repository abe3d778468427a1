import type { ParamDict } from "../parameters/param-dict.js";

export const UNIVERSAL_FUNCTION_NAMES = ["gryanik", "businger"] as const;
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
 * The two families differ in stable air. In unstable air both use Businger's phi_m = (1 - b_m zeta)^(-1/4) and
 * phi_h = Pr (1 - b_h zeta)^(-1/2), integrated by Paulson (1970).
 */
export function universalFunctions(name: UniversalFunctionName, parameters: ParamDict): UniversalFunctions {
  const stable = name === "businger" ? stableBusinger(parameters) : stableGryanik(parameters);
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
