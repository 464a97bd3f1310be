// A real, headless Neovim with the plugin, driven by keys and read from its screen.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { decodeMultiStream, encode } from "@msgpack/msgpack";
import { binary, eventually, folderWith, root } from "./common.mjs";

export class Neovim {
  /** Rows of `{ text, highlight }` cells. */
  grid = [];
  highlights = new Map();
  #process;
  #exited;
  #pending = new Map();
  #requests = 0;

  /** `config` is the user's Lua, run before plugins load. It adds one not `installed`. */
  static async start(folder, file, options = {}) {
    const { config = "", installed = true, columns = 140, rows = 40 } = options;
    const editor = new Neovim(folder, file, config, installed);
    await editor.call("nvim_ui_attach", columns, rows, { ext_linegrid: true });
    await eventually(async () => assert.equal(await editor.lua("return vim.v.vim_did_enter"), 1));
    return editor;
  }

  constructor(folder, file, config, installed) {
    // Installed as the manual says: the repository in a package folder, and the server on PATH.
    const home = folderWith({ "config/nvim/init.lua": config });
    if (installed) link(root, `${home}/data/nvim/site/pack/local/start/iforest`);
    link(binary, `${home}/bin/iforest`);
    const env = { ...process.env, PATH: `${home}/bin:${process.env.PATH}`, NVIM_APPNAME: "nvim" };
    for (const kind of ["config", "data", "state", "cache"]) {
      env[`XDG_${kind.toUpperCase()}_HOME`] = path.join(home, kind);
    }
    const stdio = ["pipe", "pipe", "inherit"];
    this.#process = spawn(process.env.IFOREST_NVIM, ["--embed", "-n", file], {
      cwd: folder,
      env,
      stdio,
    });
    this.#exited = once(this.#process, "exit");
    this.#listen();
  }

  /** Fails after a while, since Neovim answers nothing while it shows a prompt. */
  call(method, ...args) {
    const id = ++this.#requests;
    this.#process.stdin.write(encode([0, id, method, args]));
    return new Promise((resolve, reject) => {
      const giveUp = () => reject(new Error(`no answer to ${method}:\n${this.screen()}`));
      const timer = setTimeout(giveUp, 30_000).unref();
      this.#pending.set(id, (error, result) => {
        clearTimeout(timer);
        if (error) reject(new Error(error[1]));
        else resolve(result);
      });
    });
  }

  lua(code, ...args) {
    return this.call("nvim_exec_lua", code, args);
  }

  command(line) {
    return this.call("nvim_command", line);
  }

  keys(keys) {
    return this.call("nvim_input", keys);
  }

  screen() {
    return this.grid
      .map((row) =>
        row
          .map((cell) => cell.text)
          .join("")
          .trimEnd(),
      )
      .join("\n");
  }

  sees(pattern) {
    return eventually(() => assert.match(this.screen(), pattern));
  }

  seesNo(pattern) {
    return eventually(() => assert.doesNotMatch(this.screen(), pattern));
  }

  /** Waits for the server to take the current buffer, and returns the client's id. */
  attached() {
    return eventually(() => this.lua("return vim.lsp.get_clients({ bufnr = 0 })[1].id"));
  }

  async quit() {
    this.#process.stdin.end();
    await this.#exited;
  }

  async #listen() {
    for await (const [kind, ...message] of decodeMultiStream(this.#process.stdout)) {
      if (kind === 1) this.#pending.get(message[0])(message[1], message[2]);
      if (kind !== 2 || message[0] !== "redraw") continue;
      for (const [event, ...calls] of message[1])
        calls.forEach((args) => this.#redraw(event, args));
    }
  }

  #redraw(event, args) {
    const blank = { text: " ", highlight: 0 };
    if (event === "grid_resize") {
      this.grid = Array.from({ length: args[2] }, () => Array(args[1]).fill(blank));
    } else if (event === "grid_clear") {
      this.grid.forEach((row) => row.fill(blank));
    } else if (event === "default_colors_set") {
      this.highlights.set(0, { foreground: args[0], background: args[1] });
    } else if (event === "hl_attr_define") {
      this.highlights.set(args[0], args[1]);
    } else if (event === "grid_line") {
      this.#write(...args.slice(1));
    } else if (event === "grid_scroll") {
      this.#scroll(...args.slice(1));
    }
  }

  #write(row, column, cells) {
    let highlight;
    for (const [text, given = highlight, repeat = 1] of cells) {
      highlight = given;
      this.grid[row].fill({ text, highlight }, column, (column += repeat));
    }
  }

  #scroll(top, bottom, left, right, by) {
    const before = this.grid.map((row) => row.slice(left, right));
    for (let row = Math.max(top, top - by); row < Math.min(bottom, bottom - by); row++) {
      this.grid[row].splice(left, right - left, ...before[row + by]);
    }
  }
}

function link(target, at) {
  fs.mkdirSync(path.dirname(at), { recursive: true });
  fs.symlinkSync(target, at);
}
