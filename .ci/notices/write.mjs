// Writes the notices that the licences of the third-party code in a build ask for.
// It fails, and writes nothing, if a package lacks its licence's text or has a licence that asks for more.
//
//   node write.mjs FILE [--crate PACKAGE --target TRIPLE] [--bundle ESBUILD_METAFILE]

import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

import { objection, oneLine } from "./licences.mjs";
import { bundled, crates, noticesIn, read, standardLibrary } from "./sources.mjs";

/** @typedef {import("./sources.mjs").Package} Package */

const RULE = "=".repeat(80);

/**
 * Where to keep the notices that a package leaves out. The version is in the name, so that a new one is looked at anew.
 * @param {Package} part
 */
function additionFor({ name, version }) {
  return fileURLToPath(new URL(`added/${name.replace("/", "-")}-${version}.txt`, import.meta.url));
}

/**
 * The list of parts, and then each different text once, under the parts that have it.
 * @param {{title: string, licence: string, notices: {path: string, text: string}[]}[]} parts
 */
function document(parts) {
  /** @type {Map<string, {text: string, owners: string[]}>} */
  const sections = new Map();
  for (const { title, notices } of parts) {
    for (const { path, text } of notices) {
      const section = sections.get(oneLine(text)) ?? { text, owners: [] };
      section.owners.push(path ? `${title}, ${path}` : title);
      sections.set(oneLine(text), section);
    }
  }
  const lines = ["This copy of bt holds the following work of others. Their notices and licences come after the list.", ""];
  lines.push(...parts.map(({ title, licence }) => `${title}: ${licence}`));
  for (const { text, owners } of sections.values()) lines.push("", RULE, ...owners, RULE, "", text.trimEnd());
  // The byte order mark tells a browser the encoding, which a plain file server does not.
  return `\ufeff${lines.join("\n")}\n`;
}

function main() {
  const { values, positionals } = parseArgs({
    options: { crate: { type: "string" }, target: { type: "string" }, bundle: { type: "string" } },
    allowPositionals: true,
  });
  if (positionals.length !== 1 || !values.crate !== !values.target || !(values.crate || values.bundle)) {
    throw new Error("usage: write.mjs FILE [--crate PACKAGE --target TRIPLE] [--bundle ESBUILD_METAFILE]");
  }
  const packages = [];
  if (values.crate && values.target) packages.push(...crates(values.crate, values.target));
  if (values.bundle) packages.push(...bundled(values.bundle));
  packages.sort((a, b) => `${a.name} ${a.version}`.localeCompare(`${b.name} ${b.version}`, "en"));

  const parts = [];
  const faults = [];
  for (const part of packages) {
    const title = `${part.name} ${part.version}`;
    const notices = noticesIn(part.folder);
    if (fs.existsSync(additionFor(part))) notices.push({ path: "", text: read(additionFor(part)), isNested: false });
    const reason = objection(part.licence, notices, additionFor(part));
    if (reason) faults.push(`${title} cannot be shipped: ${reason}`);
    parts.push({ title, licence: part.licence, notices });
  }
  if (faults.length > 0) throw new Error(faults.join("\n"));
  if (values.crate) {
    const { version, texts } = standardLibrary();
    const notices = texts.map((text) => ({ path: "", text }));
    parts.push({ title: `The Rust standard library ${version}`, licence: "MIT OR Apache-2.0, and others", notices });
  }
  fs.writeFileSync(positionals[0], document(parts));
}

try {
  main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
