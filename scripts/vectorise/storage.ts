import type { Node } from "@babel/types";
import { MOST_INTERFACES } from "../../src/simd/lanes.js";
import { fail } from "./source-error.js";

const VECTOR_BYTES = 16;
/** As float64, these leave 7 kB of a module's half page for the hand-written constants. */
export const MOST_CONSTANTS = 3000;

/** The memory that the translated code needs for itself. */
export class Storage {
  workingBytes = 0;
  /** The index of each constant, by its text, which tells -0 from 0. */
  private readonly constants = new Map<string, number>();

  /** V8 rebuilds a literal vector from two integer registers at each use, so constants are loaded from memory. */
  constant(value: number, node: Node): string {
    if (Object.is(value, 0)) return "v128.splat<float>(0)";
    const text = Object.is(value, -0) ? "-0.0" : value.toExponential();
    const index = this.constants.get(text) ?? this.constants.size;
    if (index === MOST_CONSTANTS) fail(node, `the kernels hold more than ${MOST_CONSTANTS} constants: use a Table`);
    this.constants.set(text, index);
    return `v128.load_splat<float>(CONSTANTS + (${index} << FLOAT_SHIFT))`;
  }

  /**
   * Each `perLevel()` in the source has one place in the thread's working space. That is enough, because nothing is
   * recursive and a PerLevel cannot outlive the block that made it.
   */
  perLevel(): string {
    const offset = this.workingBytes;
    this.workingBytes += MOST_INTERFACES * VECTOR_BYTES;
    return `(workingSpace + ${offset})`;
  }

  declaration(): string {
    const texts = this.constants.size > 0 ? [...this.constants.keys()] : ["0"];
    return `const CONSTANTS = memory.data<float>([${texts.join(", ")}]);`;
  }
}
