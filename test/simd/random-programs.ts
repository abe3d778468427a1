// Seeded random lane kernels. They use only operations that IEEE 754 rounds exactly, so the SIMD form must match the
// plain one in every bit, NaN, infinities and -0 included. For float32, a twin in JavaScript rounds each operation.
import { expect } from "vitest";
import { KernelMemory } from "../../src/simd/kernel-memory.js";
import { vocabulary } from "./programs.js";

const CELLS = 16;
const LEVELS = 4;
const LITERALS = ["0", "-0", "1", "2", "-3", "0.1", "1e-3", "(1 / 3)", "(7 % 4)", "Math.PI", "HALF"];
const ODD_VALUES = [0, -0, 1, Number.NaN, Number.POSITIVE_INFINITY, -2];
/** Few, so that they often hide each other. Some mean something else in lanes.ts or in AssemblyScript. */
const NAMES = ["a", "b", "c", "log", "exp", "float", "load", "v0", "p0", "i32"];

/** Park and Miller's generator. */
function uniform(seed) {
  let state = Math.imul(seed, 0x9e3779b1) >>> 2 || 1;
  return () => {
    state = (state * 48271) % 0x7fffffff;
    return state / 0x7fffffff;
  };
}

/** Writes one kernel and its helpers. «...» marks what float32 rounds. A scope maps each name to what it holds. */
class Writer {
  helpers = [];
  text = "";

  constructor(name, seed) {
    this.name = name;
    this.random = uniform(seed);
    for (let count = 0; count < 2; count++) this.helper();
    const scope = { at: "cell", n: "Int", y: "Real", first: "let Real", second: "let Real" };
    this.text += `export const ${name} = float32Kernel("${name}", (s: Data, n: Int, y: Real): void => {
      for (let at = 0; at < s.cells; at += LANES) {
        let first = «s.input[at]», second = «s.input[at + s.cells]»;
        ${this.statements(scope, 2, (inner) => `s.output[at] = ${this.real(inner, 3)};`)}
        s.output[at + s.cells] = first;
        s.output[at + 2 * s.cells] = second;
      }
    });\n`;
  }

  pick(choices) {
    const choice = choices[Math.floor(this.random() * choices.length)];
    return typeof choice === "function" ? choice() : choice;
  }

  names = (scope, ...kinds) => Object.keys(scope).filter((name) => kinds.includes(scope[name]));

  helper() {
    const name = `${this.name}Helper${this.helpers.length}`;
    const scope = { at: "cell", n: "Int", first: "let Real", m: "Mask", isHelper: true };
    const body = this.statements(scope, 1, (inner) => `return ${this.real(inner, 2)};`);
    this.text += `function ${name}(s: Data, at: Int, n: Int, first: Real, m: Mask): Real { ${body} }\n`;
    this.helpers.push(name);
  }

  /** Small, so that no product overflows. */
  int(scope, depth) {
    const leaves = [...this.names(scope, "Int", "let Int"), "s.shift", "3", "(-5)"];
    if (depth === 0) return this.pick(leaves);
    const int = () => this.int(scope, depth - 1);
    return this.pick([
      () => `(${int()} ${this.pick(["+", "-", "*", "&", "|", "^"])} ${int()})`,
      () => `(${int()} ${this.pick(["% 3", "% -4", ">> 1", "<< 2"])})`,
      () => `((-5) >> ${int()})`,
      () => `(-${int()})`,
      () => `(${this.boolean(scope, depth - 1)} ? ${int()} : ${int()})`,
      int,
    ]);
  }

  boolean(scope, depth) {
    const compare = () => `(${this.int(scope, depth)} ${this.pick(["<", "<=", "===", "!=="])} ${this.int(scope, 0)})`;
    return this.pick([compare, compare, () => `(${compare()} ${this.pick(["&&", "||"])} !${compare()})`, "s.flag"]);
  }

  mask(scope, depth) {
    const relation = this.pick(["<", "<=", ">", ">=", "===", "!=="]);
    const compare = () => `(${this.real(scope, depth)} ${relation} ${this.operand(scope, 0)})`;
    const other = () => this.pick([compare, () => this.boolean(scope, 0), ...this.names(scope, "Mask")]);
    return this.pick([
      compare,
      compare,
      () => `!${compare()}`,
      () => `(${other()} ${this.pick(["&&", "||"])} ${compare()})`,
    ]);
  }

  level = (scope) => `${this.int(scope, 1)} & ${LEVELS - 1}`;

  operand = (scope, depth) => (this.random() < 0.3 ? `«${this.pick(LITERALS)}»` : this.real(scope, depth));

  real(scope, depth) {
    const variables = this.names(scope, "Real", "let Real");
    if (depth === 0) {
      return this.pick([
        ...variables,
        ...variables,
        ...this.names(scope, "PerLevel").map((name) => () => `${name}[${this.level(scope)}]`),
        () => `«s.input[at + (${this.level(scope)}) * s.cells]»`,
        () => `«s.inner.table[${this.level(scope)}]»`,
        () => `«toReal(${this.int(scope, 1)})»`,
        "«s.inner.scale»",
      ]);
    }
    const [real, operand] = [() => this.real(scope, depth - 1), () => this.operand(scope, depth - 1)];
    const arithmetic = () =>
      `«${this.pick([
        [real, operand],
        [operand, real],
      ])
        .map((part) => part())
        .join(` ${this.pick([..."+-+-**/"])} `)}»`;
    return this.pick([
      arithmetic,
      arithmetic,
      arithmetic,
      arithmetic,
      () => `(-${real()})`,
      () => `${this.pick(["min", "max"])}(${operand()}, ${operand()})`,
      () => `«sqrt(abs(${real()}))»`,
      () => `(${this.mask(scope, depth - 1)} ? ${operand()} : ${operand()})`,
      () => `(${this.boolean(scope, 0)} ? ${real()} : ${operand()})`,
      ...this.helpers.map(
        (name) => () => `${name}(s, at, ${this.int(scope, 1)} % 8, ${operand()}, ${this.mask(scope, 0)})`,
      ),
    ]);
  }

  statements(outer, depth, ending = () => "") {
    const fresh = NAMES.filter(() => this.random() < 0.25);
    const scope = Object.fromEntries(Object.entries(outer).filter(([name]) => !fresh.includes(name)));
    const lines = fresh.flatMap((name) => [this.declaration(scope, name), this.statement(scope, depth)]);
    return [...lines, this.statement(scope, depth), ending(scope)].join("\n");
  }

  declaration(scope, name) {
    const [kind, text] = this.pick([
      () => ["Real", `const ${name} = ${this.real(scope, 2)};`],
      () => ["let Real", `let ${name}: Real = ${this.operand(scope, 1)};`],
      () => ["let Int", `let ${name} = ${this.int(scope, 2)} % 8;`],
      () => ["Mask", `const ${name}: Mask = ${this.mask(scope, 1)};`],
      () => ["Int", `const { shift: ${name} } = s;`],
      () => [
        "PerLevel",
        `const ${name} = perLevel(); for (let k = 0; k < ${LEVELS}; k++) ${name}[k] = ${this.real({ ...scope, k: "Int" }, 1)};`,
      ],
    ]);
    scope[name] = kind;
    return text;
  }

  statement(scope, depth) {
    const update = (target) =>
      `${target} ${this.pick(["+=", "-=", "*="])} ${this.operand(scope, 2)}; ${target} = «${target}»;`;
    const simple = [
      ...this.names(scope, "let Real").map((name) => () => update(name)),
      ...this.names(scope, "let Int").map((name) => `${name}${this.pick(["++", "--", " *= -1"])};`),
      ...this.names(scope, "PerLevel").map((name) => () => update(`${name}[${this.level(scope)}]`)),
    ];
    if (depth === 0) return this.pick(simple);
    const block = (inner = scope) => `{ ${this.statements(inner, depth - 1)} }`;
    const counted = { ...scope, k: "Int" };
    const leave = () =>
      this.pick(["break;", "continue;", () => (scope.isHelper ? `return ${this.real(counted, 1)};` : "break;")]);
    return this.pick([
      () => this.pick(simple),
      block,
      () => `if (${this.boolean(scope, 1)}) ${block()} else ${this.statement(scope, 0).replace(/.*/s, "{ $& }")}`,
      () =>
        `for (let k = 0; k < 3; k++) { ${block(counted)} if (${this.boolean(counted, 0)}) ${leave()} ${this.statement(counted, 0)} }`,
      () => {
        const mask = this.mask(scope, 1);
        return `if (any(${mask})) first = ${mask} ? ${this.real(scope, 1)} : first;`;
      },
    ]);
  }
}

/** Files that export the kernels `random1`, `random2`... for the seeds, and their float32 twins in `rounded`. */
export function randomFiles(seeds) {
  const text = `${vocabulary()}
    const HALF = 1 / 2;
    interface Inner { scale: Real; table: Table }
    interface Data { cells: Int; shift: Int; flag: boolean; inner: Inner; input: Reals; output: Reals }
    ${seeds.map((seed) => new Writer(`random${seed}`, seed).text).join("")}`;
  const twins = text
    .replaceAll("«", "Math.fround(")
    .replaceAll("»", ")")
    .replaceAll("float32Kernel(", "((_, body) => body)(");
  return {
    "src/random.ts": text.replaceAll("«", "(").replaceAll("»", ")"),
    "src/rounded.ts": twins,
    "src/main.ts": 'export * from "./random.js"; export * as rounded from "./rounded.js";',
  };
}

export function expectSameBits({ build, kernels }, seed, floatType) {
  const memory = new KernelMemory({ floatType }, build);
  const random = uniform(seed);
  const draw = (oddShare) =>
    random() < oddShare ? ODD_VALUES[Math.floor(random() * ODD_VALUES.length)] : 4 * random() - 2;
  const name = `random${seed}`;
  const results = [-2, 0, 1, 3].flatMap((n) => {
    const data = {
      cells: CELLS,
      shift: Math.floor(7 * random()) - 3,
      flag: n > 0,
      inner: { scale: draw(0), table: Float64Array.from({ length: LEVELS }, () => draw(0)) },
      input: memory.copyOf(Array.from({ length: LEVELS * CELLS }, () => draw(0.15))),
    };
    const [plain, vectorised] = [memory.allocate(3 * CELLS), memory.allocate(3 * CELLS)];
    const y = Math.fround(draw(0));
    (floatType === "Float32" ? kernels.rounded : kernels)[name]({ ...data, output: plain }, n, y);
    memory.bind(kernels[name], { ...data, output: vectorised })(n, y);
    expect([...vectorised], `${name} with n = ${n}`).toEqual([...plain]);
    return [...plain];
  });
  // A program that gave only NaN would agree with anything.
  expect(new Set(results).size, name).toBeGreaterThan(2);
}
