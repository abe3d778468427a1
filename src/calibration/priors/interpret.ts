// Gives the trees of expression.ts their meaning, with the names of Distributions.jl and EnsembleKalmanProcesses.jl.
import { InputError } from "../../errors.js";
import { Matrix, toMatrix } from "../../numerics/linear-algebra/matrix.js";
import { didYouMean } from "../../suggest.js";
import { constrainedGaussian } from "./constrained-gaussian.js";
import { bounded, boundedAbove, boundedBelow, type Constraint, noConstraint, probit } from "./constraints.js";
import { type Distribution, gamma, logNormal, mvNormal, normal, samples, uniform, vectorOf } from "./distributions.js";
import { type Expression, parseExpression } from "./expression.js";
import { MOST_PARAMETERS, type ParameterPrior } from "./prior.js";

type Call = Extract<Expression, { kind: "call" }>;

function refuse(expected: string): never {
  throw new InputError(`it is not written as expected. Give ${expected}.`);
}

const isCall = (node: Expression, ...names: string[]): node is Call & { name: string } =>
  node.kind === "call" && names.includes(node.name);

const numberIn = (node: Expression | undefined, usage: string): number =>
  node?.kind === "number" ? node.value : refuse(usage);

function countIn(node: Expression | undefined): number {
  const usage = `a count from 1 to ${MOST_PARAMETERS}`;
  const count = numberIn(node, usage);
  return Number.isInteger(count) && count >= 1 && count <= MOST_PARAMETERS ? count : refuse(usage);
}

/** Spells out `repeat([...], n)`, `fill(x, n)`, `zeros(n)` and `ones(n)`. Nothing if it is not a list. */
function itemsOf(node: Expression): readonly Expression[] | undefined {
  if (node.kind === "list") return node.items;
  if (node.kind === "product" && node.left.kind === "number") {
    const factor = node.left.value;
    return itemsOf(node.right)?.map((item) => ({
      kind: "number",
      value: factor * numberIn(item, "a list of numbers"),
    }));
  }
  if (node.kind !== "call") return undefined;
  const [first, second] = node.values;
  if (node.name === "zeros" || node.name === "ones")
    return Array(countIn(first)).fill({ kind: "number", value: Number(node.name === "ones") });
  if (node.name === "fill") return Array(countIn(second)).fill(first);
  if (node.name !== "repeat") return undefined;
  const items = (first && itemsOf(first)) ?? refuse("repeat([item], count)");
  return items.length * countIn(second) > MOST_PARAMETERS
    ? refuse(`at most ${MOST_PARAMETERS} items`)
    : Array(countIn(second)).fill(items).flat();
}

const numbersIn = (node: Expression): number[] | undefined =>
  itemsOf(node)?.map((item) => numberIn(item, "a list of numbers"));

function matrixIn(node: Expression): number[][] | undefined {
  return node.kind === "matrix"
    ? node.rows.map((row) => row.map((item) => numberIn(item, "a matrix of numbers")))
    : undefined;
}

/** As in Julia, a number or a list gives standard deviations, and a matrix, `Diagonal` or `I` gives a covariance. */
function covarianceIn(node: Expression, size: number): Matrix {
  if (node.kind === "number") return Matrix.eye(size).mul(node.value > 0 ? node.value ** 2 : 0);
  if (node.kind === "name" && node.name === "I") return Matrix.eye(size);
  const sds = numbersIn(node);
  if (sds) return Matrix.diag(sds.map((sd) => (sd > 0 ? sd * sd : 0)));
  if (node.kind === "product")
    return covarianceIn(node.right, size).mul(numberIn(node.left, "the number first, as 0.5 * I"));
  const variances = isCall(node, "Diagonal") && node.values.length === 1 ? numbersIn(node.values[0]) : undefined;
  return variances
    ? Matrix.diag(variances)
    : toMatrix(matrixIn(node) ?? refuse("a covariance, as [1 0; 0 4]"), "The covariance");
}

function multivariate({ values }: Call, valueSize: number | undefined): Distribution {
  const usage = "MvNormal(size, sd) or MvNormal([means], covariance)";
  const [first, second] = values.length === 2 ? values : refuse(usage);
  // MvNormal(0, I) takes its size from the parameter's value.
  const size = (): number =>
    first.kind === "number" && first.value === 0 ? (valueSize ?? refuse(usage)) : countIn(first);
  const mean = numbersIn(first) ?? Array(size()).fill(0);
  return mvNormal(mean, covarianceIn(second, mean.length));
}

/** Calls a function of numbers, whose usage names its arguments. */
function callWithNumbers<Result>(
  node: Expression,
  table: Record<string, [string, (...values: number[]) => Result]>,
  others: string[],
): Result {
  const known = [...Object.keys(table), ...others];
  if (node.kind !== "call" || !Object.hasOwn(table, node.name)) {
    const name = "name" in node ? node.name : "";
    throw new InputError(
      `${name ? `"${name}"` : "that"} is not understood here.${name && didYouMean(name, known)} Use ${known.map((word) => `${word}(...)`).join(", ")}.`,
    );
  }
  const [names, make] = table[node.name];
  const usage = `${node.name}(${names})`;
  if (node.options.size > 0 || node.values.length !== (names === "" ? 0 : names.split(",").length)) refuse(usage);
  return make(...node.values.map((value) => numberIn(value, usage)));
}

function distributionIn(node: Expression, valueSize?: number): Distribution {
  const only = node.kind === "call" && node.values.length === 1 ? node.values[0] : undefined;
  if (only && isCall(node, "Parameterized")) return distributionIn(only, valueSize);
  if (only && isCall(node, "VectorOfParameterized"))
    return vectorOf((itemsOf(only) ?? refuse("VectorOfParameterized([...])")).map((item) => distributionIn(item)));
  if (only && isCall(node, "Samples"))
    return samples(
      toMatrix(
        matrixIn(only) ?? [numbersIn(only) ?? refuse("Samples([1 2 3; 4 5 6]), with a row for each dimension")],
        "Samples",
      ).transpose(),
    );
  if (isCall(node, "MvNormal")) return multivariate(node, valueSize);
  return callWithNumbers(
    node,
    {
      Normal: ["mean, sd", normal],
      LogNormal: ["mean, sd", logNormal],
      Gamma: ["shape, scale", gamma],
      Uniform: ["lower, upper", uniform],
    },
    ["MvNormal", "Samples", "Parameterized", "VectorOfParameterized", "constrained_gaussian"],
  );
}

function constraintIn(node: Expression): Constraint {
  return callWithNumbers(
    node,
    {
      no_constraint: ["", noConstraint],
      bounded_below: ["lower", boundedBelow],
      bounded_above: ["upper", boundedAbove],
      bounded: ["lower, upper", bounded],
      probit: ["lower, upper", probit],
    },
    [],
  );
}

export function readConstraint(text: string): Constraint | Constraint[] {
  const node = parseExpression(text);
  return itemsOf(node)?.map(constraintIn) ?? constraintIn(node);
}

/** `valueSize` is the length of the parameter's value, if that is a list. */
export function readPriorExpression(name: string, text: string, valueSize?: number): ParameterPrior {
  const node = parseExpression(text);
  if (!isCall(node, "constrained_gaussian")) return { name, distribution: distributionIn(node, valueSize) };
  const usage = "constrained_gaussian(name, mean, sd, lower, upper), and perhaps repeats = n";
  const [named, ...rest] = node.values;
  if (named?.kind !== "name" || rest.length !== 4 || [...node.options.keys()].some((key) => key !== "repeats"))
    refuse(usage);
  if (named.name !== name) throw new InputError(`it is a prior for "${named.name}". Write ${name} there too.`);
  const [mean, sd, lower, upper] = rest.map((value) => numberIn(value, usage));
  return constrainedGaussian(name, mean, sd, lower, upper, {
    repeats: node.options.has("repeats") ? countIn(node.options.get("repeats")) : 1,
  });
}
