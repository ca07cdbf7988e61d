import { describe, expect, it } from "vitest";
import { checkGraphCall } from "../../src/functions/graph-signatures.js";

describe("checkGraphCall", () => {
  it("reads options in any case, with spaces and quotes", () => {
    expect(checkGraphCall("paths", " Visited = TRUE, max_depth=2, source='O''Neil, J', target=4, ", 3, 2)).toEqual({
      ok: true,
      name: "PATHS",
      options: {
        visited: true,
        max_depth: 2,
        source: { text: "O'Neil, J", quoted: true },
        target: { text: "4", quoted: false },
      },
    });
  });

  it.each([
    ["SCC", "", 2, 2, "#SCC is no graph function"],
    ["constructor", "", 2, 2, "#constructor is no graph function"],
    ["TC", "source=1", 2, 2, "#TC has no option source"],
    ["TC", "", 3, 2, "#TC gives 2 values, but the head takes 3"],
    ["TC", "", 2, 1, "#TC needs edges with at least 2 columns, but these have 1"],
    ["CC", "", 1, 2, "#CC gives 2 or 3 values, but the head takes 1"],
    ["CC", "component_id=false", 3, 2, "#CC with component_id=false gives 2 values, but the head takes 3"],
    ["PATHS", "visited=true", 2, 2, "#PATHS with visited=true gives 3 values, but the head takes 2"],
    ["PATHS", "max_depth=1.5", 2, 2, "the option max_depth of #PATHS must be a whole number of at least 0, not 1.5"],
    ["PATHS", "visited", 3, 2, "the option visited of #PATHS has no value"],
    ["SSSP", "", 2, 3, "#SSSP needs the option source"],
    ["SSSP", "source=", 2, 3, "the option source of #SSSP has no value"],
    ["BFS", "source=1,source=2", 2, 2, "the option source of #BFS is given twice"],
    ["DC", "type=both", 2, 2, "the option type of #DC must be in, out or total, not both"],
    ["PR", "damping=1", 2, 2, "the option damping of #PR must be a number of at least 0 and below 1, not 1"],
  ])("refuses #%s with %j, a head of %i and a source of %i", (name, options, headArity, sourceArity, message) => {
    expect(checkGraphCall(name, options, headArity, sourceArity).problems).toMatchObject([{ message }]);
  });

  it("reports every problem at once", () => {
    expect(checkGraphCall("PR", "damping=x,tolerance=0", 1, 0).problems).toHaveLength(4);
  });
});
