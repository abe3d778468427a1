// Kernels written directly in AssemblyScript, because they move data between lanes. They hold no data of their own:
// every array is an address in the memory that KernelMemory allocates, and every stride is in bytes.
export { fourierAnalysis, fourierSynthesis } from "./fourier";
export { legendreAnalysis, legendreSynthesis } from "./legendre";
export { matrixProduct } from "./matrix-product";
export { spectralStencil } from "./spectral-stencil";
export { threadNumber, workingSpace } from "./thread";
