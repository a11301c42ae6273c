import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["tests/**", "editors/**"], languageOptions: { globals: globals.node, sourceType: "commonjs" } },
  { files: [".ci/**"], languageOptions: { globals: globals.node } },
];
