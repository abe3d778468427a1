import { InputError, RunError } from "../../errors.js";
import type { DataId } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import type { AnyLink, CallContext } from "./model-link.js";
import { checkedOutputs } from "./outputs.js";

export interface MemberTask extends CallContext {
  readonly parameters: ParameterValues;
}

export type Outcome =
  | { readonly outputs: number[]; readonly failure?: undefined }
  | { readonly failure: string; readonly outputs?: undefined };

const STACK_LINES = 4;
const LONGEST_FAILURE = 4000;

/** Our own errors say all. Any other comes with the place in the user's code. */
export function describeFailure(error: unknown): string {
  if (error instanceof InputError || error instanceof RunError) return error.message;
  const places = error instanceof Error ? (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line)) : [];
  const ours = places.findIndex((line) => /function-link|call-members|node:internal/.test(line));
  return [
    String(error).slice(0, LONGEST_FAILURE),
    ...places.slice(0, Math.min(STACK_LINES, ours < 0 ? STACK_LINES : ours)),
  ].join("\n");
}

/** Runs the members in one call if the link takes batches, and otherwise in turn. It throws only for a whole batch of several. */
export async function callMembers(
  link: AnyLink,
  tasks: readonly MemberTask[],
  ids: readonly DataId[],
): Promise<Outcome[]> {
  const outcomeOf = async (call: () => unknown): Promise<Outcome> => {
    try {
      return { outputs: checkedOutputs(await call(), ids, link.timeTolerance) };
    } catch (error) {
      return { failure: describeFailure(error) };
    }
  };
  // Copies, so that a model that sorts or changes its arguments does no harm.
  const sets = tasks.map(({ parameters }) => structuredClone(parameters));
  const contexts = tasks.map(({ parameters: _parameters, ...context }) => context);
  const inBatch = async (): Promise<readonly unknown[]> => {
    const results = await link.callBatch?.(sets, [...ids], contexts);
    if (results?.length === tasks.length) return results;
    throw new InputError(
      `callBatch gave ${results?.length ?? "no"} results for ${tasks.length} sets of parameters. Return a list with the outputs of each.`,
    );
  };
  if (link.callBatch && tasks.length > 1)
    return Promise.all((await inBatch()).map((result) => outcomeOf(() => result)));
  const outcomes: Outcome[] = [];
  for (const [index, set] of sets.entries())
    outcomes.push(
      await outcomeOf(async () =>
        link.callModel ? link.callModel(set, [...ids], contexts[index]) : (await inBatch())[0],
      ),
    );
  return outcomes;
}
