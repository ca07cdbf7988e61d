import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { documentedFile } from "../lsp/documented.js";
import { start } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { exported } from "./exported.js";

/** What a user does, through Neovim's own client. It leaves what it saw in seen.json. */
const STEPS = `
local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000)))
  return answer.result
end
local function waitFor(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end, 20), "the diagnostics did not come")
end

local function steps()
  local seen = {}
  vim.cmd("edit roads.vada")
  vim.cmd("edit main.vada")
  seen.filetype = vim.bo.filetype
  waitFor(1)
  local fault = vim.diagnostic.get(0)[1]
  seen.fault = { code = fault.code or fault.user_data.lsp.code, line = fault.lnum }
  vim.api.nvim_buf_set_lines(0, 1, 2, true, { "near(X):-road(X,_)." })
  waitFor(0)
  local position = { line = 1, character = 10 }
  seen.hover = ask("hover", { position = position }).contents.value
  seen.definition = vim.fn.fnamemodify(vim.uri_to_fname(ask("definition", { position = position })[1].uri), ":t")
  vim.lsp.util.apply_text_edits(ask("formatting", { options = {} }), vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("write")
  seen.servers = #(vim.lsp.get_clients or vim.lsp.get_active_clients)()
  vim.fn.writefile({ vim.json.encode(seen) }, "seen.json")
end

local succeeded, problem = pcall(steps)
if not succeeded then io.stderr:write(problem) end
vim.cmd(succeeded and "qall!" or "cquit")
`;

test("the documented init.lua gives diagnostics, hover, definitions and formatting from one server", async () => {
  const folder = folderWith({
    "init.lua": documentedFile("init.lua"),
    "steps.lua": STEPS,
    "roads.vada": '@module("roads").\n%% Towns that a road joins.\nroad("Arles","Uzes").\n',
    "main.vada": '@include("roads").\nnear(X) :- road(X).\n@output("near").\n',
  });
  const home = join(folder, ".home");
  const env = { XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, XDG_STATE_HOME: home, XDG_CACHE_HOME: home };
  const args = ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile steps.lua"];
  const { exitCode, stderr } = await start(exported("TEST_NEOVIM"), args, { folder, env }).ended;
  expect(exitCode, stderr).toBe(0);
  const read = (name: string) => readFileSync(join(folder, name), "utf8");
  expect(JSON.parse(read("seen.json"))).toEqual({
    filetype: "vadalog",
    fault: { code: "arity-mismatch", line: 1 },
    hover: expect.stringContaining("Towns that a road joins."),
    definition: "roads.vada",
    servers: 1,
  });
  expect(read("main.vada")).toBe('@include("roads").\nnear(X) :- road(X,_).\n@output("near").\n');
});
