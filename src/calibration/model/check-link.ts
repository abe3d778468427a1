import { InputError, messageOf } from "../../errors.js";
import { idKey } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import { discrepancyOf } from "./discrepancy.js";
import { isModelLink, type ModelLink } from "./model-link.js";
import { checkedOutputs } from "./outputs.js";

/**
 * Calls a link at its estimates, or the middle of its ranges, in every way that a method may. Returns the link, or throws
 * an error that says what to mend.
 */
export async function checkLink<Link extends Pick<ModelLink<ParameterValues>, "name">>(link: Link): Promise<Link> {
  if (!isModelLink(link)) throw new InputError("This is not a ModelLink. Give an instance of a class that extends it.");
  const { name, callType, parameters, data } = link;
  if (parameters.length === 0)
    throw new InputError(`${name} has no parameters. Give it defaultParameters, or the option parameters.`);
  if (data.length === 0) throw new InputError(`${name} has no data. Give it defaultData, or the option data.`);
  const values = (): ParameterValues =>
    Object.fromEntries(parameters.map((range) => [range.name, range.estimate ?? (range.lower + range.upper) / 2]));
  const context = { iteration: 0, member: 1, seed: 1 };
  const call = async (method: "callModel" | "callBatch", ids: typeof all): Promise<number[]> => {
    try {
      if (method === "callModel")
        return checkedOutputs(await link.callModel?.(values(), [...ids], context), ids, link.timeTolerance);
      const results = await link.callBatch?.([values(), values()], [...ids], [context, { ...context, member: 2 }]);
      if (results?.length !== 2)
        throw new InputError(`the model gave ${results?.length ?? "no"} results for two sets of parameters.`);
      return checkedOutputs(results[0], ids, link.timeTolerance);
    } catch (error) {
      throw new InputError(`${name}: ${method} failed: ${messageOf(error)}`, { cause: error });
    }
  };
  const requireSame = (first: number[], second: number[], problem: string): void => {
    const at = first.findIndex((value, index) => Math.abs(value - second[index]) > 1e-9 * Math.abs(value));
    if (at >= 0)
      throw new InputError(
        `${name} gives both ${first[at]} and ${second[at]} for the id "${idKey(all[at])}": ${problem}`,
      );
  };
  const all = data.map(({ id }) => id);
  const method = callType === "batch" ? "callBatch" : "callModel";
  const outputs = await call(method, all);
  requireSame(outputs, await call(method, all), "two runs differ. Draw random numbers from context.seed.");
  requireSame(
    outputs,
    (await call(method, all.toReversed())).reverse(),
    "it depends on the order of the ids. Return the outputs in the order asked for, or keyed by id.",
  );
  if (callType === "hybrid") requireSame(outputs, await call("callBatch", all), "callModel and callBatch disagree.");
  discrepancyOf(link, data).at(values(), 0);
  return link;
}
