/** Each thread has its own instance of the kernels, and sets these. The main thread is number 0. */
// biome-ignore lint/style/useConst: set from outside the module
export let threadNumber: i32 = 0;
// biome-ignore lint/style/useConst: set from outside the module
export let workingSpace: usize = 0;
