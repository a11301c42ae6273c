// Finding the third-party code in a build, and its licence files.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/** @typedef {import("./licences.mjs").Notice} Notice */
/** @typedef {{name: string, version: string, licence: string, folder: string}} Package */

const LICENCE_FILE = /^(.*[-_.])?((un)?licen[cs]es?|copying|copyright|notices?|ofl)([-_.].*)?$/i;
const SOURCE_FILE = /\.(rs|[cm]?[jt]s|map|json|toml|py|sh|c|cpp|h|hpp)$/;
const NEVER_BUILT_IN = ["node_modules", "tests", "examples", "benches"];

/** @param {string} file */
export const read = (file) => fs.readFileSync(file, "utf8").replaceAll("\r\n", "\n");

/** @type {(command: string, ...words: string[]) => string} */
const output = (command, ...words) =>
  execFileSync(command, words, { encoding: "utf8", maxBuffer: Infinity, stdio: ["ignore", "pipe", "inherit"] });

/**
 * The crates from outside the workspace that `root` is built of.
 * @param {string} root
 * @param {string} target
 * @returns {Package[]}
 */
export function crates(root, target) {
  const common = ["--quiet", "--locked"];
  // Only `cargo tree` works out the features of one package, and only `cargo metadata` gives folders.
  const tree = ["tree", ...common, "--package", root, "--target", target, "--edges", "normal", "--prefix", "none"];
  const used = new Set(output("cargo", ...tree).match(/^\S+ v\S+/gm));
  const metadata = JSON.parse(output("cargo", "metadata", ...common, "--format-version=1", "--filter-platform", target));
  const found = [];
  for (const { id, name, version, license, manifest_path } of metadata.packages) {
    if (used.delete(`${name} v${version}`) && !metadata.workspace_members.includes(id)) {
      found.push({ name, version, licence: license ?? "", folder: path.dirname(manifest_path) });
    }
  }
  if (used.size > 0) throw new Error(`cargo gives no folder for ${[...used].join(", ")}`);
  return found;
}

/**
 * The npm packages that esbuild has bundled. It must have run in the current folder.
 * @param {string} metafile
 * @returns {Package[]}
 */
export function bundled(metafile) {
  const inputs = Object.keys(JSON.parse(read(metafile)).inputs);
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  return [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(read(path.join(folder, "package.json")));
    return { name, version, licence: typeof license === "string" ? license : "", folder };
  });
}

/**
 * The licence files at any depth, since a package may hold a C library, a font or a table of data.
 * @param {string} folder
 * @param {string[]} inside The folders on the way down.
 * @returns {Notice[]}
 */
export function noticesIn(folder, inside = []) {
  const notices = [];
  const isOfLicences = inside.length > 0 && LICENCE_FILE.test(inside[inside.length - 1]);
  for (const name of fs.readdirSync(path.join(folder, ...inside)).sort()) {
    const file = path.join(folder, ...inside, name);
    if (fs.statSync(file).isDirectory()) {
      if (!NEVER_BUILT_IN.includes(name)) notices.push(...noticesIn(folder, [...inside, name]));
    } else if ((isOfLicences || LICENCE_FILE.test(name)) && !SOURCE_FILE.test(name)) {
      const isNested = inside.length > (isOfLicences ? 1 : 0);
      notices.push({ path: [...inside, name].join("/"), text: read(file), isNested });
    }
  }
  return notices;
}

/** @param {string} html */
function plainText(html) {
  const text = html.replace(/<head>.*<\/head>/s, "").replace(/<[^>]*>/g, "");
  return text.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code))).replace(/\n\s*\n/g, "\n\n");
}

/** The version of the compiler that `RUSTC` names, and the texts that it comes with for its standard library. */
export function standardLibrary() {
  const rustc = process.env.RUSTC ?? "rustc";
  const version = output(rustc, "--version").split(" ")[1];
  const share = path.join(output(rustc, "--print", "sysroot").trim(), "share");
  const official = path.join(share, "doc/rust/COPYRIGHT-library.html");
  if (fs.existsSync(official)) {
    const page = plainText(read(official));
    const texts = [page];
    // The page names the licences of the library's own files, without their texts.
    for (const file of fs.readdirSync(path.join(share, "doc/rust/licenses")).sort()) {
      const isNamed = new RegExp(`License: .*\\b${path.basename(file, ".txt")}\\b`).test(page);
      if (isNamed) texts.push(read(path.join(share, "doc/rust/licenses", file)));
    }
    return { version, texts };
  }
  const debians = ["rustc-web", "rustc"].map((name) => path.join(share, "doc", name, "copyright"));
  const debian = debians.find((file) => fs.existsSync(file));
  if (!debian) throw new Error(`Rust's standard library has no notices at ${official}`);
  const scope = "Debian has one file for all of Rust. Only what it says of the standard library applies here.\n\n";
  return { version, texts: [scope + read(debian), read(path.join(share, "common-licenses/Apache-2.0"))] };
}
