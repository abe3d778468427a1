// The small part of Julia's syntax in which priors are written. It is parsed into a tree, and never run.
import { InputError } from "../../errors.js";

export type Expression =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "list"; readonly items: readonly Expression[] }
  | { readonly kind: "matrix"; readonly rows: readonly (readonly Expression[])[] }
  | { readonly kind: "product"; readonly left: Expression; readonly right: Expression }
  | {
      readonly kind: "call";
      readonly name: string;
      readonly values: readonly Expression[];
      readonly options: ReadonlyMap<string, Expression>;
    };

const TOKEN =
  /\s*([+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?\b)|[\p{L}_][\p{L}\d_.-]*|"[^"]*"|'[^']*'|\S)/giu;
const DEEPEST = 20;

class Parser {
  private readonly tokens: string[];
  private at = 0;

  constructor(private readonly text: string) {
    this.tokens = [...text.replaceAll("\u2212", "-").matchAll(TOKEN)].map((match) => match[1]);
  }

  whole(): Expression {
    const expression = this.product(0);
    return this.at < this.tokens.length ? this.fail("the end") : expression;
  }

  private product(depth: number): Expression {
    const left = this.atom(depth);
    return this.takes("*") ? { kind: "product", left, right: this.product(depth + 1) } : left;
  }

  private atom(depth: number): Expression {
    const token = this.tokens[this.at] ?? "";
    if (depth > DEEPEST) this.fail("fewer brackets");
    if (this.takes("[")) return this.array(depth + 1);
    const value = Number(token.replace(/inf(inity)?$/i, "Infinity") || Number.NaN);
    if (!/^([\p{L}_]|["'].)/u.test(token) && Number.isNaN(value)) this.fail("a number or a name");
    this.at++;
    if (!Number.isNaN(value)) return { kind: "number", value };
    return this.takes("(") ? this.call(token, depth + 1) : { kind: "name", name: token.replace(/^["']|["']$/g, "") };
  }

  private call(name: string, depth: number): Expression {
    const [values, options] = [[] as Expression[], new Map<string, Expression>()];
    while (!this.takes(")")) {
      if (this.tokens[this.at + 1] === "=") {
        this.at += 2;
        options.set(this.tokens[this.at - 2], this.product(depth));
      } else {
        values.push(this.product(depth));
      }
      if (!this.takes(",") && !this.takes(";") && this.tokens[this.at] !== ")") this.fail('"," or ")"');
    }
    return { kind: "call", name, values, options };
  }

  /** Commas make a list. Spaces and semicolons make a matrix. */
  private array(depth: number): Expression {
    const rows: Expression[][] = [[]];
    let commas = 0;
    while (!this.takes("]")) {
      rows[rows.length - 1].push(this.product(depth));
      if (this.takes(",")) commas++;
      else if (this.takes(";")) rows.push([]);
    }
    if (rows.length === 1 && commas >= rows[0].length - 1) return { kind: "list", items: rows[0] };
    if (commas > 0) this.fail("commas between all the items, or none,");
    return { kind: "matrix", rows: rows.filter((row) => row.length > 0) };
  }

  private takes(token: string): boolean {
    const isNext = this.tokens[this.at] === token;
    if (isNext) this.at++;
    return isNext;
  }

  private fail(expected: string): never {
    const found = this.at < this.tokens.length ? `"${this.tokens[this.at]}"` : "the end";
    throw new InputError(`"${this.text.slice(0, 120)}" cannot be read: expected ${expected} at ${found}.`);
  }
}

export const parseExpression = (text: string): Expression => new Parser(text).whole();
