// The build compiles the kernels twice: as they stand, and with f32 in this line.
export type float = f64;
