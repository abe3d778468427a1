/** Something the user supplied is wrong. The message names the file, the key and the remedy. Exit code 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** A run that had started cannot go on. Exit code 1. */
export class RunError extends Error {
  override name = "RunError";
}

export type Warn = (message: string) => void;

export const warnOnConsole: Warn = (message) => console.warn(`Warning: ${message}`);

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `action`, and starts the message of any InputError with `place`, such as a file or a key. */
export function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}
