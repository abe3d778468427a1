import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";

/** Four words of state from a text, by the mixing steps of MurmurHash3. Neighbouring seeds give unrelated streams. */
function hashedState(text: string): number[] {
  return [1, 2, 3, 4].map((word) => {
    let hash = Math.imul(word, 0x9e3779b9);
    for (let at = 0; at < text.length + 2; at++) {
      hash = Math.imul(hash ^ (text.charCodeAt(at) || 0) ^ (hash >>> 16), 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35) + word;
    }
    return hash ^ (hash >>> 16);
  });
}

/** A stream of random numbers, fixed by a seed and labels. Each use takes its own, so none depends on another's draws. */
export class Random {
  private readonly generator: { next(): number };
  private spareNormal = Number.NaN;

  constructor(seed: number, ...labels: (string | number)[]) {
    this.generator = xoroshiro128plusFromState(hashedState([seed, ...labels].join("/")));
  }

  /** Between 0 and 1, and never either. */
  uniform(): number {
    return ((this.generator.next() >>> 6) * 2 ** 26 + (this.generator.next() >>> 6) + 0.5) / 2 ** 52;
  }

  /** From 0 to count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = Number.NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = (this.generator.next() + 0.5) / 2 ** 31;
      const y = (this.generator.next() + 0.5) / 2 ** 31;
      const radius = x * x + y * y;
      if (radius >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }

  normals(count: number): Float64Array {
    const values = new Float64Array(count);
    for (let at = 0; at < count; at++) values[at] = this.normal();
    return values;
  }

  /** Of unit scale (Marsaglia and Tsang 2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const x = this.normal();
      const v = (1 + x / Math.sqrt(9 * d)) ** 3;
      if (v > 0 && Math.log(this.uniform()) < 0.5 * x * x + d - d * v + d * Math.log(v)) return d * v;
    }
  }

  /** The numbers from 0 to count - 1, in random order. */
  permutation(count: number): number[] {
    const order = Array.from({ length: count }, (_, index) => index);
    for (let last = count - 1; last > 0; last--) {
      const other = this.integer(last + 1);
      [order[last], order[other]] = [order[other], order[last]];
    }
    return order;
  }
}
