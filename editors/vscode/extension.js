// Starts `bt lsp` for spec files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  const command = vscode.workspace.getConfiguration("bt").get("path", "bt");
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.bt");
  const options = { documentSelector: [{ language: "bt" }], synchronize: { fileEvents } };
  const client = new LanguageClient("bt", "bt", { command, args: ["lsp"] }, options);
  context.subscriptions.push(fileEvents, client);
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`\`${command} lsp\` did not start. Put bt on your path, or set bt.path.`);
  }
};
