import { expect, test } from "vitest";
import { MOST_CONSTANTS } from "../../scripts/vectorise/storage.js";
import { translate, vocabulary } from "./programs.js";

const PARAMETERS = "out: Reals, table: Table, totals: Totals, floats: Floats, x: Real, n: Int";
const program = (top, body, marker = "kernel") =>
  `${vocabulary()}\n${top}\nexport const main = ${marker}("main", (${PARAMETERS.replace(marker === "kernel" ? "" : "table: Table, ", "")}): void => {\n${body}\n});`;
/** In `program`, the top level is on line 2 and the kernel's body on line 4. */
const [TOP, BODY] = [2, 4];

function expectError(text, line, message) {
  const run = () => translate({ "src/main.ts": text });
  expect(run).toThrow(message);
  expect(run).toThrow(new RegExp(`^src.main\\.ts:${line}: `));
}

test.each([
  ["var y = x;", "var is outside"],
  ["let y: Real;", "needs a first value"],
  ["out[0] = y; const y = x;", "y is used before it is declared"],
  ["{ out[0] = x; const x: Real = 1; }", "x is used before it is declared"],
  ["{ const x = x + 1; }", "x is used before it is declared"],
  ["for (let n = n; n < 2; n++) {}", "n is used before it is declared"],
  ["out[0] = log(x); function log(y: Real): Real { return y; }", "can call only"],
  ["const log = (y: Real): Real => y;", "ArrowFunctionExpression is outside"],
  ["const exp = x; out[0] = exp(x);", "can call only"],
  ["const perLevel = x; const a = perLevel();", "can call only"],
  ["const Math = x; out[0] = Math.PI;", "only a struct has fields"],
  ["out[0] = Math.TAU;", "not a number that the build knows"],
  ["out[0] = Math.sin;", "not a number that the build knows"],
  ["const PI = 0; out[0] = Math[PI];", "Math is not a number"],
  ["out[0] = Math.max(x, 1);", "can call only"],
  ["out[0] = undefined;", "not a number that the build knows"],
  ["out[0] = max(x, 1, 2);", "expected 2 arguments, found 3"],
  ["out[0] = max(x);", "expected 2 arguments, found 1"],
  ["out[0] = abs(...out);", "SpreadElement is outside"],
  ["outer: for (;;) for (;;) break outer;", "LabeledStatement is outside"],
  ["while (n > 0) n--;", "WhileStatement is outside"],
  ["const y = x; y = 2;", "y is a const"],
  ["for (const k = 0; k < 2; k++) {}", "k is a const"],
  ["LANES = 2;", "not local"],
  ["let y = x; out[0] = y = 2;", "an assignment has no value"],
  ["out[n++] = x;", "an assignment has no value"],
  ["let y = x; out[0] = x > 0 ? (y += 1) : y;", "an assignment has no value"],
  ["x > 0 && accumulate(totals, 0, x);", "must be an assignment or a call"],
  ["out[0] = (n, x);", "SequenceExpression is outside"],
  ["out[0]++;", "only for Int variables"],
  ["x++;", "only for Int variables"],
  ["let m = x > 0; m ||= x < 1;", "|| is outside"],
  ["[x] = out;", "ArrayPattern is outside"],
  ["const [y] = out;", "ArrayPattern is outside"],
  ["if (x > 0) out[0] = 1;", "lanes cannot branch apart"],
  ["if (n) out[0] = 1;", "expected boolean, found Int"],
  ["out[0] = x || 1;", "expected Mask, found Real"],
  ["const b = true ?? false;", "?? is outside"],
  ["let sum = 0; sum += x;", "annotate it as Real"],
  ["out[0] = x * n;", "use toReal"],
  ["out[x] = 1;", "expected Int, found Real"],
  ["out[n / 2] = 1;", "/ is not defined for Int"],
  ["n *= 0.5;", "0.5 is not an Int"],
  ["out[n % n] = 1;", "constant divisor"],
  ["out[n % 0] = 1;", "constant divisor"],
  ["out[0] = x % 2;", "% is not defined for Real"],
  ["out[0] = x | 0;", "| is not defined for Real"],
  ["out[n >>> 1] = 1;", ">>> is outside"],
  ["out[~n] = 1;", "~ is outside"],
  ["if (n == 1) return;", "== is outside"],
  ["out[0] = x != 1 ? 1 : 0;", "!= is outside"],
  ["out[0] = x ** 0.5;", "the powers 2, 3 and 4"],
  ["out[0] = x ** n;", "the powers 2, 3 and 4"],
  ["const big = 3e9;", "3000000000 is not an Int"],
  ["const side = 70000; const area = side * side;", "4900000000 is not an Int"],
  ["out[0] = x as Int;", "TSAsExpression is outside"],
  ["let y: number = 0;", "this type is outside"],
  ["out[0] = out.length;", "only a struct has fields"],
  ["table[0] = x;", "a Table is read only"],
  ["out[0] = totals[0];", "Totals cannot be indexed"],
  ["out[0] = lookup(out, x);", "expected Table, found Reals"],
  ["out[-1] = x;", "index -1 is out of range"],
  ["floats[0] = x;", "main must be a float32Kernel"],
  ["const a = perLevel(); a[MOST_INTERFACES] = x;", "is out of range"],
  ["let a = perLevel(); for (;;) { const b = perLevel(); a = b; }", "PerLevel variable cannot be assigned"],
  ["perLevel()[0] = x;", "only as const name = perLevel()"],
  ["const y = accumulate(totals, 0, x);", "has no result"],
  ["return x;", "does not match the result's type"],
  ["for (let at = 0; at < n; at += LANES) out[at] = toReal(at);", "computed from LANES"],
  ["for (let at = 0; at < n; at += LANES) { const k = at + 1; out[at] = table[k]; }", "computed from LANES"],
  ["for (let at = 0; at < n; at += LANES) accumulate(totals, at, x);", "computed from LANES"],
  ["const a = perLevel(); for (let at = 0; at < n; at += LANES) a[at] = x;", "computed from LANES"],
  ["for (let at = 0; at < n; at += LANES) if (at === 0) out[at] = x;", "computed from LANES"],
  ["for (let at = 0; at < n; at += LANES) out[at] = table[at < 3 ? 0 : 1];", "computed from LANES"],
  ...["at % 2", "5 - at", "2 * at", "at >> 1", "n + -at"].map((index) => [
    `for (let at = 0; at < n; at += LANES) out[at] = out[${index}];`,
    "computed from LANES",
  ]),
  ["for (let at = 0, count = 0; at < n; at += LANES, count++) out[at] = toReal(count);", "computed from LANES"],
  ["for (let at = 0; at < n; at++) out[at] += x;", "counts in ones"],
  ["for (let k = 0; k < n; k++) { const at = n + k; out[at + 2] = x; }", "counts in ones"],
  ["out[0] = ;", "Unexpected token"],
])("%s is refused", (body, message) => {
  expectError(program("", body), BODY, message);
});

const BUMP = "function bump(a: Reals): Real { a[0] += 1; return a[0]; }";

test.each([
  ["function f(): PerLevel { return perLevel(); }", "const a = f(); const b = f();", TOP, "cannot return a PerLevel"],
  ["function f(a: PerLevel): PerLevel { return a; }", "const a = perLevel(); f(a);", TOP, "cannot return a PerLevel"],
  ["const shared = perLevel();", "shared[0] = x;", BODY, "must be arithmetic"],
  ["const own = thread();", "out[own] = x;", BODY, "must be arithmetic"],
  ["const LIST = [1, 2];", "out[0] = LIST[0];", BODY, "must be arithmetic"],
  ["const A = B + 1; const B = A + 1;", "out[0] = A;", TOP, "defined by itself"],
  ["let scale = 2;", "out[0] = scale;", BODY, "not a constant number"],
  ["const { scale } = { scale: 2 };", "out[0] = scale;", BODY, "not a constant number"],
  ["const SCALE = 2;", "SCALE = 3;", BODY, "not local"],
  ["let f = (y: Real): Real => y;", "out[0] = f(x);", BODY, "can call only"],
  ['import { Math } from "elsewhere";', "out[0] = Math.PI;", BODY, "not found in the project's own elsewhere"],
  ["const Math = { PI: 3 };", "out[0] = Math.PI;", BODY, "must be arithmetic"],
  ["function f(y: Real): Real { return f(y); }", "f(x);", TOP, "recursion"],
  ["function f(): void { g(); } function g(): void { f(); }", "f();", TOP, "recursion"],
  ["function f(y: Real = 1): void {}", "f();", TOP, "have a default"],
  ["function f(y?: Real): void {}", "f(x);", TOP, "cannot be optional"],
  ["function f(...y: Real[]): void {}", "f(x);", TOP, "a rest"],
  ["function f(y): void {}", "f(x);", TOP, "need annotations"],
  ["function f(y: Real) { return y; }", "f(x);", TOP, "need annotations"],
  ["function f(y: Real): void {}", "f(x, x);", BODY, "expected 1 arguments, found 2"],
  ["async function f(): void {}", "f();", TOP, "cannot be async"],
  ["function* f(): void {}", "f();", TOP, "a generator"],
  ["function f(k: Int): Real { if (k > 0) return 1; }", "f(n);", TOP, "can end without a result"],
  ["function f(a: Floats): Real { return a[0]; }", "f(floats);", TOP, "main must be a float32Kernel"],
  [BUMP, "out[2] = x > 0 ? bump(out) : 0;", BODY, "this call writes"],
  [BUMP, "const m = x > 0 && bump(out) > 0;", BODY, "this call writes"],
  [`${BUMP} function f(a: Reals): Int { bump(a); return 0; }`, "out[f(out)] += 1;", BODY, "this call writes"],
  [
    "function f(a: PerLevel): Real { a[0] = 1; return 1; }",
    "const a = perLevel(); x = x > 0 ? f(a) : 0;",
    BODY,
    "this call writes",
  ],
  [
    "function f(k: Int): Real { return toReal(k + 1); }",
    "for (let at = 0; ; at += LANES) out[at] = f(at);",
    BODY,
    "from LANES",
  ],
  ["function f(k: Int): Int { return k + LANES; }", "out[0] = table[f(n)];", BODY, "from LANES"],
])("%s is refused with %s", (top, body, line, message) => {
  expectError(program(top, body), line, message);
});

test.each([
  ["accumulate(totals, 0, x);", "accumulate would add"],
  ["out[0] = x + 1e-60;", "beyond the range of float32"],
  ["out[0] = min(x, 1e300);", "beyond the range of float32"],
])("%s is refused in float32 alone", (body, message) => {
  expectError(program("", body, "float32Kernel"), BODY, message);
  expect(translate({ "src/main.ts": program("", body) }).layout.kernels).toHaveProperty("main");
});

const taking = (parameters, body = "") => `const a = kernel("a", (${parameters}): void => { ${body} });`;
const STRUCT = "interface S { x: Real }";

test.each([
  ['const a = kernel("b", (): void => {});', 'write "a"'],
  ['const name = "a"; const a = kernel(name, (): void => {});', 'write "a"'],
  ['let a = kernel("a", (): void => {});', "at the top level"],
  ['const all = [kernel("all", (): void => {})];', "at the top level"],
  ['function make() { const a = kernel("a", (): void => {}); }', "at the top level"],
  ['function f(): void {} const a = kernel("a", f);', "at the top level"],
  ['const matrixProduct = kernel("matrixProduct", (): void => {});', "is taken"],
  ['const $a = kernel("$a", (): void => {});', "ASCII letter"],
  ['const a = kernel("a", (): Real => 1);', "returns void"],
  ['const a = float32Kernel("a", (table: Table): void => {});', "only in a struct"],
  [taking("m: Mask"), "cannot take a Mask"],
  [taking("p: PerLevel"), "cannot take a PerLevel"],
  [STRUCT + taking("n: Int, s: S"), "first parameter"],
  [STRUCT + taking("s: S, out: Reals"), "only numbers can follow"],
  [STRUCT + taking("s: S, b: Int, c: Int, d: Int, e: Int, f: Int, g: Int"), "a job holds 6 arguments"],
  [STRUCT + taking("s: S", "s.x = 1;"), "read only"],
  [STRUCT + taking("{ x = 1 }: S"), "AssignmentPattern is outside"],
  [STRUCT + taking("{ ...rest }: S"), "only name fields"],
  [STRUCT + taking("s: S", "const x = 0; const { [x]: y } = s;"), "only name fields"],
  [STRUCT + taking("{ y }: S"), "S has no field y"],
  [`${STRUCT} interface S { y: Real } ${taking("s: S")}`, "in one piece"],
  [`${STRUCT} interface T extends S { x: Int } ${taking("t: T")}`, "two fields named x"],
  [
    `${STRUCT} interface T { y: Real; x: Real } function f(s: S): void {} ${taking("t: T", "f(t);")}`,
    "expected S, found T",
  ],
  [`interface S { x?: Real } ${taking("s: S")}`, "none is optional"],
  [`interface S { f(): Real } ${taking("s: S")}`, "only plain fields"],
  [`interface S { x: number } ${taking("s: S")}`, "this type is outside"],
  [`interface S { p: PerLevel } ${taking("s: S")}`, "cannot be a PerLevel"],
  [`interface S { m: Mask } ${taking("s: S")}`, "cannot be a Mask"],
  [`interface S { s: S } ${taking("s: S")}`, "S contains itself"],
  [`class S { x: Real = 0 } ${taking("s: S")}`, "this type is outside"],
])("%s is refused", (text, message) => {
  expectError(`${vocabulary()}\n${text}`, 2, message);
});

test("a type is known by where it comes from, not by its name", () => {
  expectError(`${vocabulary("type Real")}\ntype Real = number; ${taking("x: Real")}`, 2, "this type is outside");
});

test("two kernels cannot share a name", () => {
  const text = `${vocabulary()}\n${taking("")}`;
  expect(() => translate({ "src/one.ts": text, "src/two.ts": text })).toThrow(/two\.ts:2: .*one\.ts:2 is also named a/);
});

test("constants cannot overflow their half page", () => {
  const sums = Array.from({ length: MOST_CONSTANTS + 1 }, (_, index) => `x += ${index}.5;`);
  expectError(program("", sums.join(" ")), BODY, "constants: use a Table");
});

test("what no kernel reaches does not matter, and nor do local names or a kernel's file", () => {
  const ordinary = `interface S { f?(): string } interface S { n: number } let count = 0; class C<T> {}
    function f(kernel, ...rest) { var a = kernel("a", rest); return f(a); }`;
  const bare = translate({ "src/main.ts": program("", "const y = 2 * x; out[0] = y;") });
  expect(translate({ "src/other.ts": program(ordinary, "const z = 2 * x; out[0] = z;") })).toEqual(bare);
  expect(translate({ "src/main.ts": program("", "const y = 3 * x; out[0] = y;") })).not.toEqual(bare);
});

test.each([
  ['export * from "./simd/lanes.js";', "{ kernel }", "kernel"],
  ['export { float32Kernel as mark } from "./simd/lanes.js";', "{ mark }", "mark"],
  ['export * as all from "./simd/lanes.js";', "{ all }", "all.kernel"],
  ['import { kernel } from "./simd/lanes.js"; export const mark = kernel;', "* as words", "words.mark"],
])("a kernel is found in a file that does not import lanes.ts, through %s", (words, imported, marker) => {
  const { layout } = translate({
    "src/words.ts": words,
    "src/index.ts": 'export * from "./words.js";',
    "components/main.ts": `import ${imported} from "../src/index.js"; const a = ${marker}("a", (): void => {});`,
  });
  expect(layout.kernels).toEqual({ a: [] });
});
