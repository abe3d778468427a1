import { createHash } from "node:crypto";
import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";

/** SHA-256 of the time and of every component's prognostic state. */
export function stateHash({ t, modelSims }: CoupledSimulation): string {
  const hash = createHash("sha256").update(`${t}`);
  for (const role of Object.keys(modelSims).sort() as (keyof typeof modelSims)[]) {
    for (const [name, values] of Object.entries(modelSims[role]?.state() ?? {}))
      hash.update(`${role}/${name}`).update(values);
  }
  return hash.digest("hex");
}
