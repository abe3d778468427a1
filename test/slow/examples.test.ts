import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { calibrationSchema } from "../../src/calibration/config/schema.js";
import { packageFile } from "../../src/io/package-files.js";
import { scratch, terrella } from "../support/files.js";
import { pages, textOf } from "../support/manual.js";

const { file } = scratch();

const blocksOf = (page) =>
  [...textOf(page).matchAll(/```(js|toml|csv|sh)\n([\s\S]*?)```/g)].map(([, language, code]) => ({
    language,
    code,
    name: code.match(/^(?:#|\/\/) ([\w-]+\.\w+)\n/)?.[1],
  }));

/** A page's commands, with years cut to days. Those that install and test are the ones that started this test. */
const commandsIn = (code) =>
  [...code.matchAll(/^(?:npx )?terrella ([^#\n]*)/gm)].map(([, words]) =>
    words
      .replace(/(t_end=\d)\d*years/, "$1days")
      .trim()
      .split(/ +/),
  );

// A block whose first line names a file is saved as that file, for the blocks after it.
test.each(pages.filter((page) => blocksOf(page).length > 0))("the examples in %s work", (page) => {
  const first = file("package.json", "{}");
  const cwd = dirname(first);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packageFile(), join(cwd, "node_modules", "terrella"), "junction");
  for (const { language, code, name } of blocksOf(page)) {
    if (name) file(name, code, first);
    else if (language === "js") {
      const { status, stderr } = spawnSync(process.execPath, [file("example.mjs", code, first)], {
        cwd,
        encoding: "utf8",
      });
      expect({ code, status, stderr }).toEqual({ code, status: 0, stderr: "" });
    } else if (language === "sh") {
      for (const words of commandsIn(code)) {
        const { status, stderr } = terrella(words, { cwd });
        expect(status, stderr).toBe(0);
        expect(stderr).not.toContain("Warning");
      }
    } else expect(calibrationSchema.safeParse(parse(code)).error).toBeUndefined();
  }
});
