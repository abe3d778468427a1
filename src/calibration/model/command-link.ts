import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../errors.js";
import { readTable, type TableLayout, type TableRow } from "../../io/table-file.js";
import { type DataId, idKey, parseId } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import { formatValues, MEMBER_PARAMETERS } from "./member-parameters.js";
import { type CallContext, type LinkOptions, ModelLink } from "./model-link.js";
import type { Outputs } from "./outputs.js";

const OUTPUT_LAYOUTS: TableLayout[] = [
  { required: { id: [], value: [] }, mayLackHeader: true },
  { required: { time: [], observation: [], value: [] } },
];
const PLACEHOLDERS = ["parameters", "output", "ids", "folder", "iteration", "member", "seed"] as const;
const KEPT_CHARACTERS = 2000;

function readOutputs(path: string): Outputs {
  const { layout, rows } = readTable(path, OUTPUT_LAYOUTS);
  // A value that is not asked for may be NaN.
  const valueIn = (row: TableRow): number =>
    /^[+-]?(nan|inf(inity)?)$/i.test(row.text("value")) ? Number.NaN : row.number("value");
  if (layout === 1)
    return rows.map((row) => ({
      observation: row.text("observation"),
      time: row.has("time") ? row.number("time") : undefined,
      value: valueIn(row),
    }));
  const values = new Map<string, number>();
  for (const row of rows) {
    const key = idKey(parseId(row.withPoint("id")));
    if (values.has(key)) row.refuse(`the id "${key}" is repeated. Write each once.`);
    values.set(key, valueIn(row));
  }
  return values;
}

/**
 * Another program, started with a list of arguments and no shell. It reads the TOML file {parameters}, and writes a table
 * of id,value to {output}. {ids} is a file with one wanted id on each line.
 */
export class CommandLink extends ModelLink<ParameterValues> {
  private readonly directory: string;

  /** The program runs in `directory`. */
  constructor(
    private readonly command: readonly string[],
    options: LinkOptions & { readonly directory?: string } = {},
  ) {
    super({ ...options, name: options.name ?? command.join(" ") });
    this.directory = resolve(options.directory ?? ".");
    if (!command.slice(1).some((word) => /\{(output|folder)\}/.test(word)))
      throw new InputError(
        'the program is not told where to write. Give a list of arguments, as ["./model", "{parameters}", "{output}"].',
      );
  }

  override async callModel(
    parameters: ParameterValues,
    ids: readonly DataId[],
    context: CallContext,
  ): Promise<Outputs> {
    const folder = resolve(context.folder ?? mkdtempSync(join(tmpdir(), "terrella-member-")));
    const words = {
      ...context,
      folder,
      parameters: join(folder, MEMBER_PARAMETERS),
      output: join(folder, "output.csv"),
      ids: join(folder, "ids.txt"),
    };
    try {
      if (context.folder === undefined) writeFileSync(words.parameters, formatValues(parameters));
      writeFileSync(words.ids, `${ids.map(idKey).join("\n")}\n`);
      rmSync(words.output, { force: true });
      const pattern = new RegExp(`\\{(${PLACEHOLDERS.join("|")})\\}`, "g");
      await this.execute(
        this.command.map((word) =>
          word.replace(pattern, (_, name: (typeof PLACEHOLDERS)[number]) => String(words[name])),
        ),
      );
      if (!existsSync(words.output)) throw new InputError(`${this.command[0]} ended without writing ${words.output}.`);
      return readOutputs(words.output);
    } finally {
      if (context.folder === undefined) rmSync(folder, { recursive: true, force: true });
    }
  }

  private execute([program, ...words]: string[]): Promise<void> {
    return new Promise((succeed, fail) => {
      const child = spawn(program, words, { cwd: this.directory, stdio: ["ignore", "inherit", "pipe"] });
      let said = "";
      child.stderr.setEncoding("utf8").on("data", (text: string) => {
        said = (said + text).slice(-KEPT_CHARACTERS);
        process.stderr.write(text);
      });
      child.on("error", ({ message }) =>
        fail(
          new InputError(
            `${program} cannot be started in ${this.directory} (${message}). Check its path and permissions.`,
          ),
        ),
      );
      child.on("close", (code, signal) =>
        code === 0
          ? succeed()
          : fail(new InputError(`${program} ended with ${signal ?? `exit code ${code}`}. ${said.trim()}`)),
      );
    });
  }
}
