#!/usr/bin/env node
// Builds a .vsix that holds the extension and a server for one platform.

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

const usage = `usage: node editors/vscode/package.mjs [--server BINARY [--target NAME]] [--out FILE]

  --server BINARY  pack this iforest instead of building the release one
  --target NAME    the platform that BINARY is for, such as win32-x64 (default: this one)
  --out FILE       where to write the package (default: iforest.vsix)`;
const here = import.meta.dirname;
const root = path.resolve(here, "../..");
const dist = path.join(here, "dist");

function fail(message, status = 1) {
  console.error(message);
  process.exit(status);
}

function options() {
  const text = { type: "string" };
  try {
    const help = { type: "boolean", short: "h" };
    return parseArgs({ options: { server: text, target: text, out: text, help } }).values;
  } catch (error) {
    return fail(`error: ${error.message}\n\n${usage}`, 2);
  }
}

function run(command, args, settings) {
  const stdio = ["ignore", "pipe", "inherit"];
  const result = spawnSync(command, args, { stdio, maxBuffer: Infinity, ...settings });
  if (result.error) fail(`error: cannot run \`${command}\`: ${result.error.message}`);
  if (result.status !== 0) fail(`error: \`${command} ${args.join(" ")}\` failed`);
  return result.stdout.toString();
}

/** Returns the binary's path as Cargo reports it, since the target folder can be anywhere. */
function buildServer() {
  const args = ["build", "--release", "--locked", "--message-format=json-render-diagnostics"];
  const messages = run("cargo", args, { cwd: root }).trim().split("\n");
  return messages.map((line) => JSON.parse(line)).findLast((m) => m.executable).executable;
}

async function bundle() {
  const { build } = await import("esbuild");
  const common = { absWorkingDir: here, bundle: true, minify: true, outdir: dist };
  const page = { webview: "webview/main.ts", style: "webview/style.css" };
  const results = await Promise.all([
    build({
      ...common,
      entryPoints: ["src/extension.ts"],
      platform: "node",
      external: ["vscode"],
      metafile: true,
    }),
    build({ ...common, entryPoints: page, metafile: true }),
  ]);
  return results.flatMap((result) => Object.keys(result.metafile.inputs));
}

/** The licences of the bundled packages, which ask to travel with their code. */
function notices(inputs) {
  const packages = inputs.map((input) => /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input));
  const names = new Map(packages.filter(Boolean).map(([folder, name]) => [folder, name]));
  const sections = [...names].map(([folder, name]) => {
    const licence = fs
      .readdirSync(path.join(here, folder))
      .find((file) => /^licen[cs]e/i.test(file));
    return `${name}\n\n${fs.readFileSync(path.join(here, folder, licence), "utf8")}`;
  });
  return sections.sort().join(`\n${"-".repeat(80)}\n`);
}

const host = `${process.platform}-${process.arch}`;
const { server, target = host, out = "iforest.vsix", help } = options();
if (help) {
  console.log(usage);
  process.exit(0);
}
if (server !== undefined && !fs.statSync(server, { throwIfNoEntry: false })?.isFile()) {
  fail(`error: --server expects the iforest program, but there is no file at ${server}`, 2);
}
if (server === undefined && target !== host) {
  fail(`error: --target ${target} needs --server, with a program that was built for it`, 2);
}
if (!fs.existsSync(path.join(here, "node_modules"))) {
  run("npm", ["ci", "--no-audit", "--no-fund"], { cwd: here, shell: process.platform === "win32" });
}

const binary = fs.readFileSync(server ?? buildServer());
fs.rmSync(dist, { recursive: true, force: true });
const inputs = await bundle();
fs.writeFileSync(path.join(dist, "THIRD-PARTY.txt"), notices(inputs));
const program = target.startsWith("win32") ? "iforest.exe" : "iforest";
fs.writeFileSync(path.join(dist, program), binary, { mode: 0o755 });
fs.copyFileSync(path.join(root, "LICENSE"), path.join(here, "LICENSE"));

const { createVSIX } = await import("@vscode/vsce");
await createVSIX({
  cwd: here,
  packagePath: path.resolve(out),
  target,
  dependencies: false,
  allowMissingRepository: true,
});
console.log(`Install it with: code --install-extension ${out}`);
