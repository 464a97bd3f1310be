// The parts of the VS Code extension that need no editor.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import path from "node:path";
import { test } from "node:test";
import { binary, extension, folderWith } from "./support/common.mjs";

const require = createRequire(path.join(extension, "package.json"));

function load(source) {
  const outfile = path.join(folderWith(), "module.cjs");
  const entryPoints = [path.join(extension, source)];
  require("esbuild").buildSync({ entryPoints, outfile, bundle: true, platform: "node" });
  return require(outfile);
}

for (const name of ["specs", "data", "skins", "layouts", "types", "blocks"]) {
  test(`grammar: ${name}`, () => {
    const args = [
      "--config",
      path.join(extension, "package.json"),
      "--grammar",
      "grammar/ocaml.tmLanguage.json",
      `grammar/${name}.test`,
    ];
    const settings = { cwd: import.meta.dirname, encoding: "utf8" };
    const { status, stdout, stderr } = spawnSync(
      "node_modules/.bin/vscode-tmgrammar-test",
      args,
      settings,
    );
    assert.equal(status, 0, stdout + stderr);
  });
}

/** A snippet's text when every placeholder keeps its default. */
function expand({ body }) {
  const text = [body]
    .flat()
    .join("\n")
    .replace(/\$\{\d\|(\w+)[^}]*\}/g, "$1");
  const defaults = new Map(
    [...text.matchAll(/\$\{(\d):([^}]*)\}/g)].map(([, at, value]) => [at, value]),
  );
  const filled = text.replace(
    /\$\{(\d):[^}]*\}|(?<!\\)\$(\d)/g,
    (_, a, b) => defaults.get(a ?? b) ?? "",
  );
  return filled.replaceAll("\\$", "$");
}

test("every snippet expands to valid syntax", () => {
  const extensions = {
    forest: "forest",
    "forest-skin": "skin",
    "forest-layout": "layout",
    ocaml: "ml",
  };
  const asSpec = (text) => `a = ${text}`;
  const asField = (text) => `a = dir { ${text} }`;
  const contexts = {
    dir: asSpec,
    glob: asSpec,
    regex: asSpec,
    comprehension: asSpec,
    load: asSpec,
    field: asField,
    table: asField,
    document: asField,
    check: (text) => `type t = ${text}`,
  };
  const files = {};
  for (const { language, path: file } of require("./package.json").contributes.snippets) {
    for (const snippet of Object.values(require(file))) {
      const complete = contexts[snippet.prefix] ?? String;
      files[`${snippet.prefix}.${extensions[language]}`] = complete(expand(snippet));
    }
  }
  files["control.forest"] = "a = dir {";
  const { stdout } = spawnSync(binary, ["check", "--format", "json", folderWith(files)]);
  const errors = JSON.parse(stdout).diagnostics.filter(({ code }) => code === "syntax");
  assert.deepEqual([...new Set(errors.map(({ file }) => path.basename(file)))], ["control.forest"]);
});

const { locateServer } = load("src/locate.ts");
const program = "#!/bin/sh\n";
const home = folderWith({
  "own/iforest": program,
  "bundle/iforest": program,
  "bin/iforest": program,
  "text/iforest": "",
});
const places = {
  setting: "",
  workspace: home,
  bundle: `${home}/bundle`,
  searchPath: `${home}/text:${home}/bin`,
};
const locate = (changes) => path.relative(home, locateServer({ ...places, ...changes }));

test("the server comes from the setting, then the package, then PATH", () => {
  assert.equal(locate({ setting: `${home}/own/iforest` }), "own/iforest");
  assert.equal(locate({}), "bundle/iforest");
  assert.equal(locate({ bundle: home }), "bin/iforest");
  assert.throws(
    () => locate({ bundle: home, searchPath: "" }),
    /Install the \.vsix for this platform/,
  );
});

test("the setting may be a name, or start at the home or workspace folder", () => {
  process.env.HOME = home;
  for (const setting of ["~/own/iforest", "own/iforest", "${workspaceFolder}/own/iforest"]) {
    assert.equal(locate({ setting }), "own/iforest");
  }
  assert.equal(locate({ setting: "iforest" }), "bin/iforest");
});

test("a wrong setting is reported, not skipped", () => {
  assert.throws(() => locate({ setting: "text/iforest" }), /there is no program at/);
  assert.throws(() => locate({ setting: "./own" }), /there is no program at/);
  assert.throws(() => locate({ setting: "other" }), /not on PATH/);
});

test("no relative path finds a server in an untrusted workspace", () => {
  process.chdir(home);
  const untrusted = { workspace: undefined, bundle: home };
  assert.throws(() => locate({ ...untrusted, setting: "own/iforest" }), /needs a trusted/);
  assert.throws(() => locate({ ...untrusted, searchPath: "bin" }), /was not found/);
});
