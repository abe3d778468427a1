import { InputError } from "../../errors.js";
import { Matrix, rowsOf, toMatrix } from "../../numerics/linear-algebra/matrix.js";
import type { EmulatorTool } from "./regressor.js";

/** The model itself, in an emulator's place. The training points serve only to set up the encoders. */
export function forwardMap(model: (input: Float64Array) => ArrayLike<number>): EmulatorTool {
  return {
    kind: "forward_map",
    fit: ({ decodeInputs, encodeOutputs }) => ({
      predict(inputs) {
        const mean = encodeOutputs(
          toMatrix(
            rowsOf(decodeInputs(inputs)).map((input) => model(input)),
            "The forward map's outputs",
          ),
        );
        return { mean, variance: new Matrix(mean.rows, mean.columns), scatter: new Matrix(mean.rows, mean.columns) };
      },
      toJSON() {
        throw new InputError("A forward map is code, and cannot be saved. Save an emulator that was fitted to it.");
      },
    }),
  };
}
