// The local names of one function.
import type { Identifier, Node } from "@babel/types";
import { namesDeclaredIn } from "./find-kernels.js";
import { fail } from "./source-error.js";
import type { Code, Counter } from "./values.js";

export interface Local extends Code {
  readonly isConstant: boolean;
  countsInOnes?: boolean;
  readonly counter: Counter;
}

export class Scope {
  /** A name hides outer ones from the start of its block, but has no value until it is declared. */
  private readonly blocks: Map<string, Local | undefined>[] = [];
  private count = 0;

  /** Runs `action` inside a function, block or loop. */
  within<Result>(node: Node, action: () => Result): Result {
    this.blocks.push(new Map(namesDeclaredIn(node).map((name) => [name, undefined])));
    const result = action();
    this.blocks.pop();
    return result;
  }

  has(name: string | undefined): boolean {
    return name !== undefined && this.blocks.some((block) => block.has(name));
  }

  get(node: Identifier): Local {
    const block = this.blocks.findLast((names) => names.has(node.name));
    return block?.get(node.name) ?? fail(node, `${node.name} is used before it is declared`);
  }

  /** Locals are numbered, so that none can hide another, or a name of AssemblyScript's own. */
  declare(name: string, local: Omit<Local, "code">): Local {
    const declared = { ...local, code: `v${this.count++}` };
    this.blocks[this.blocks.length - 1].set(name, declared);
    return declared;
  }
}
