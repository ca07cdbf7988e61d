import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { ROOT, vadalog } from "../support/cli.js";
import { writeFiles } from "../support/folder.js";
import { exported } from "./exported.js";

const HOSTILE = "<img src=x onerror=alert(1)></script>";
const PROGRAM = `@model("supplies","['From:string','To:string']","[From] supplies [To]").
  supplies("mine","smelter"). supplies("smelter","mill"). supplies("mill","${HOSTILE}").
  supplies("${HOSTILE}","works"). supplies("works","dealer"). banned("mine"). supplies("mine","port"). waiver("port").
  exposed(X) :- banned(X).
  exposed(Y) :- exposed(X), supplies(X,Y), not waiver(Y).
  n(0). n(X + 1) :- n(X), X < 2000.`;

let browser: Browser;
beforeAll(async () => {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  browser = await chromium.launch({ executablePath: exported("TEST_CHROMIUM"), args });
});
afterAll(() => browser?.close());

/** Opens the page of a fact. The test fails if it reports an error, opens a dialog or asks for anything else. */
async function open(fact: string) {
  const { stdout, folder } = await vadalog(["explain", "main.vada", fact, "--format", "html"], {
    files: { "main.vada": PROGRAM },
  });
  writeFiles(folder, { "why.html": stdout });
  const page = await browser.newPage({ viewport: { width: 1200, height: 1100 } });
  const address = pathToFileURL(join(folder, "why.html")).href;
  const trouble: string[] = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", ({ message }) => trouble.push(message));
  page.on("dialog", (dialog) => trouble.push(dialog.message()));
  page.on("request", (request) => request.url() === address || trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(address);
  return { page, step: (text: string) => page.locator(".step code").getByText(text, { exact: true }) };
}

test("the graph has a box for each step, none over another, and facts stay text", async () => {
  const { page, step } = await open('exposed("dealer")');
  await page.screenshot({ path: join(ROOT, ".cache/servers/explanation.png"), fullPage: true });
  const boxes = await Promise.all((await page.locator("svg rect").all()).map((box) => box.boundingBox()));
  expect(boxes).toHaveLength(17);
  expect(await page.locator("svg polyline").count()).toBe(16);
  const overlapping = boxes.filter((a) =>
    boxes.some(
      (b) => a && b && a !== b && a.x < b.x + b.width && b.x < a.x + a.width && Math.abs(a.y - b.y) < a.height,
    ),
  );
  expect(overlapping).toEqual([]);
  expect(await step(`exposed("${HOSTILE}")`).isVisible()).toBe(true);
  expect(await page.locator("img").count()).toBe(0);
});

test("the tree folds, and a search or a click in the graph unfolds it", async () => {
  const { page, step } = await open('exposed("dealer")');
  const [near, far] = [step('exposed("works")'), step('banned("mine")')];
  expect([await near.isVisible(), await far.isVisible()]).toEqual([true, false]);
  await step('exposed("dealer")').click();
  expect(await near.isVisible()).toBe(false);
  await page.getByText("Unfold all").click();
  expect(await far.isVisible()).toBe(true);

  await page.getByText("Fold all", { exact: true }).click();
  await page.getByRole("searchbox").fill("BANNED");
  expect([await far.isVisible(), await page.getByRole("status").textContent()]).toEqual([true, "1 found"]);
  expect(await page.locator("svg .found text").allTextContents()).toEqual(['banned("mine")']);

  await page.getByText("Fold all", { exact: true }).click();
  await page.locator("svg a", { hasText: 'banned("mine")' }).click();
  expect(await far.isVisible()).toBe(true);
});

test("a deep derivation is drawn in part and can be searched in full", async () => {
  const { page, step } = await open("n(2000)");
  expect(await page.locator("#partial").textContent()).toContain("60 of 6,001 steps");
  await page.getByRole("searchbox").fill("n(0)");
  expect(await step("n(0)").isVisible()).toBe(true);
});

test("the drawing fits the window at first, and zooms", async () => {
  const { page } = await open("n(20)");
  const height = async () => (await page.locator("svg").boundingBox())?.height ?? 0;
  const fitted = await height();
  expect(fitted).toBeLessThan(1100);
  await page.getByText("Zoom in").click();
  expect(await height()).toBeCloseTo(1.5 * fitted, -1);
  await page.getByText("Fit", { exact: true }).click();
  expect(await height()).toBe(fitted);
});

test("it prints on A4, with the steps and without the tools", async () => {
  const { page } = await open('exposed("dealer")');
  await page.emulateMedia({ media: "print" });
  expect([await page.locator("#steps").isVisible(), await page.locator("#fit").isVisible()]).toEqual([true, false]);
  const pdf = (await page.pdf({ preferCSSPageSize: true })).toString("latin1");
  expect(pdf).toMatch(/MediaBox \[0 0 59[45][.\d]* 84[12]/);
});

test("a fact that does not hold shows what fails", async () => {
  const { page } = await open('exposed("port")');
  expect(await page.title()).toBe('Why exposed("port") does not hold');
  expect(await page.locator(".step.failed code").allTextContents()).toEqual(['banned("port")', 'not waiver("port")']);
});
