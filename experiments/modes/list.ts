import { amip } from "./amip.js";
import { baroclinicWave } from "./baroclinic-wave.js";
import { heldSuarez } from "./held-suarez.js";
import { slabplanet } from "./slabplanet.js";
import { slabplanetAqua } from "./slabplanet-aqua.js";
import { slabplanetIce } from "./slabplanet-ice.js";
import { slabplanetTerra } from "./slabplanet-terra.js";

/** The values of `mode_name`. The first is the default. */
export const MODES = [
  amip,
  slabplanet,
  slabplanetAqua,
  slabplanetTerra,
  slabplanetIce,
  heldSuarez,
  baroclinicWave,
] as const;
