import { addProduct, broadcast, VECTOR_BYTES } from "./vector";

/**
 * C[i][j] = sum over k of A[i][k] B[k][j]. Rows of B and C are `width` bytes of adjacent numbers (a multiple of
 * two vectors); A has a stride for each index, so it can be read transposed. Blocks of four rows by two vectors keep
 * eight sums in registers.
 */
export function matrixProduct(
  c: usize,
  cRow: usize,
  a: usize,
  aRow: usize,
  aInner: usize,
  b: usize,
  bRow: usize,
  rows: i32,
  inner: i32,
  width: usize,
): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    for (let j: usize = 0; j < width; j += 2 * VECTOR_BYTES) {
      fourRows(c + i * cRow + j, cRow, a + i * aRow, aRow, aInner, b + j, bRow, inner);
    }
  }
  for (; i < rows; i++) {
    for (let j: usize = 0; j < width; j += 4 * VECTOR_BYTES) {
      // An odd pair at the end is done twice.
      const second: usize = j + 2 * VECTOR_BYTES < width ? 2 * VECTOR_BYTES : 0;
      oneRow(c + i * cRow + j, a + i * aRow, aInner, b + j, bRow, inner, second);
    }
  }
}

// @inline
function fourRows(
  c: usize,
  cRow: usize,
  a: usize,
  aRow: usize,
  aInner: usize,
  b: usize,
  bRow: usize,
  inner: i32,
): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (let k = 0; k < inner; k++) {
    const left = v128.load(b);
    const right = v128.load(b, VECTOR_BYTES);
    let factor = broadcast(a);
    left0 = addProduct(left0, factor, left);
    right0 = addProduct(right0, factor, right);
    factor = broadcast(a + aRow);
    left1 = addProduct(left1, factor, left);
    right1 = addProduct(right1, factor, right);
    factor = broadcast(a + 2 * aRow);
    left2 = addProduct(left2, factor, left);
    right2 = addProduct(right2, factor, right);
    factor = broadcast(a + 3 * aRow);
    left3 = addProduct(left3, factor, left);
    right3 = addProduct(right3, factor, right);
    a += aInner;
    b += bRow;
  }
  storePair(c, left0, right0);
  storePair(c + cRow, left1, right1);
  storePair(c + 2 * cRow, left2, right2);
  storePair(c + 3 * cRow, left3, right3);
}

/** Two pairs of vectors, `second` bytes apart. Four sums take no longer than two, since each waits on its last addition. */
// @inline
function oneRow(c: usize, a: usize, aInner: usize, b: usize, bRow: usize, inner: i32, second: usize): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let right0 = left0;
  let right1 = left0;
  for (let k = 0; k < inner; k++) {
    const factor = broadcast(a);
    left0 = addProduct(left0, factor, v128.load(b));
    right0 = addProduct(right0, factor, v128.load(b, VECTOR_BYTES));
    left1 = addProduct(left1, factor, v128.load(b + second));
    right1 = addProduct(right1, factor, v128.load(b + second, VECTOR_BYTES));
    a += aInner;
    b += bRow;
  }
  storePair(c, left0, right0);
  storePair(c + second, left1, right1);
}

// @inline
function storePair(address: usize, left: v128, right: v128): void {
  v128.store(address, left);
  v128.store(address, right, VECTOR_BYTES);
}
