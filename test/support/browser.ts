import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";

const executablePath = [process.env.CHROMIUM, "/usr/bin/chromium", "/usr/bin/google-chrome"].find(
  (path) => path && existsSync(path),
);
const axe = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export const hasChromium = executablePath !== undefined;

/** A page that fails its test if it raises an error, opens an alert or asks any other host for anything. */
export async function openPage(origin, options = {}) {
  const browser = await chromium.launch({ executablePath });
  const page = await (await browser.newContext({ locale: "en-GB", ...options })).newPage();
  const surprises = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("dialog", (dialog) => surprises.push(dialog.message()) && dialog.dismiss());
  page.on(
    "request",
    (request) =>
      request
        .url()
        .replace(/^blob:/, "")
        .startsWith(origin) ||
      request.url().startsWith("file:") ||
      surprises.push(request.url()),
  );
  onTestFinished(async () => {
    await browser.close();
    expect(surprises).toEqual([]);
  });
  return page;
}

export async function settled(page) {
  await page.waitForFunction(() => !document.querySelector('.loading, [aria-busy="true"], .input .busy'));
}

/** Nothing serious for axe, no markup from the data, and nothing wider than the window. */
export async function expectSound(page) {
  await settled(page);
  await page.evaluate(axe);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
  expect(await page.locator("img").count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth)).toBeLessThanOrEqual(0);
}

/** Tabs to it, as someone with no mouse would, and presses Enter. */
export async function pressByKeyboard(page, locator) {
  await locator.waitFor();
  for (let tabs = 0; !(await locator.evaluate((element) => element === document.activeElement)); tabs++) {
    expect(tabs).toBeLessThan(120);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
}

export function cellsOf(table) {
  return table
    .locator("tbody > tr")
    .evaluateAll((rows) =>
      rows.map((row) => [...row.querySelectorAll("td:not(.bar)")].map((cell) => cell.textContent)),
    );
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFileSync(await download.path(), "utf8");
}
