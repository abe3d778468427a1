import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
export const textOf = (page) => readFileSync(page, "utf8");
