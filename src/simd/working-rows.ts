import type { Int } from "./lanes.js";

/**
 * A thread uses the first one or two of its rows. The others keep a memory page between threads, since a core that
 * prefetches beyond its own rows takes cache lines from its neighbour.
 */
export const ROWS_PER_THREAD: Int = 6;
