// The HTML report as a reader uses it. Run by .ci/browser.
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const { BPEL2VPN, CHROMIUM, WORK } = process.env;
const GYM = "samples/GymLocker.bpel";
const fixture = (name) => path.join("tests/cli/fixtures", name);
let browser;

before(async () => (browser = await chromium.launch({ executablePath: CHROMIUM })));
after(() => browser.close());

/** Checks `inputs`, opens the report, and gives `use` the page and the same result as JSON. */
async function withReport(inputs, options, use, target = "report.html") {
  const file = path.join(WORK, target, target.endsWith("/") ? "index.html" : "");
  const ran = spawnSync(BPEL2VPN, [...inputs, "--format", "json", "--report", path.join(WORK, target)], { encoding: "utf8", maxBuffer: 1e9 });
  assert.equal(ran.stderr, "");
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || trouble.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  await use(page, JSON.parse(ran.stdout));
  await page.close();
  assert.deepEqual(trouble, []);
}

/** Whether an element is within the window and within every pane that scrolls it. */
const inSight = (locator) =>
  locator.first().evaluate((element) => new Promise((resolve) => {
    new IntersectionObserver(([entry]) => resolve(entry.isIntersecting)).observe(element);
  }));

/** Steps through the first finding by keyboard, and holds each step against the JSON witness. */
async function stepThrough(page, witness) {
  await page.locator("[data-play]").first().focus();
  await page.keyboard.press("Enter");
  for (const [index, step] of witness.entries()) {
    assert.equal(await page.innerText("#stepper .position"), `Step ${index + 1} of ${witness.length}`);
    const row = page.locator("#stepper .row.current").first();
    assert.equal(await row.getAttribute("data-n"), String(step.line));
    assert.equal(await row.textContent(), fs.readFileSync(step.file, "utf8").split("\n")[step.line - 1].trimStart());
    assert.ok((await inSight(row)) && (await inSight(page.locator("#stepper .node.current"))));
    const held = await page.innerText("#stepper .state .holds");
    const values = Object.values(step.sets).flatMap(Object.values);
    assert.ok(values.length > 0 ? values.every((value) => held.includes(value)) : held.includes("None"), held);
    await page.keyboard.press("ArrowRight");
  }
  await page.keyboard.press("Home");
  assert.match(await page.innerText("#stepper .position"), /^Step 1 /);
  await page.keyboard.press("Escape");
  await page.waitForFunction(() => !document.querySelector("#stepper .pane"));
  assert.ok(await page.locator(".views .diagram").first().isVisible());
}

const firstWitness = (result) => result.processes.flatMap((process) => process.findings)[0].witness;

test("it reads without JavaScript", () =>
  withReport([GYM], { javaScriptEnabled: false }, async (page, result) => {
    assert.match(await page.innerText(".headline"), /1 warning/);
    assert.equal(await page.locator(".step:visible").count(), firstWitness(result).length);
    assert.match(await page.innerText(".arrow.undelivered"), /lockerNumber/);
    assert.match(await page.innerText(".set"), /lockerUsage[^]*lockerNumber[^]*Initiated by/);
    assert.ok((await page.isVisible(".excerpt mark")) && (await page.isVisible(".diagram .pin")));
    assert.equal(await page.locator("button:visible, select:visible").count(), 0);
  }));

test("the step-through moves through diagram and source", () =>
  withReport([GYM], {}, (page, result) => stepThrough(page, firstWitness(result))));

test("the step-through follows a run from one process into another", () =>
  withReport(["--compose", fixture("Shop.bpel"), fixture("Depot.bpel")], {}, async (page, result) => {
    assert.equal(new Set(firstWitness(result).map((step) => step.file)).size, 2);
    assert.deepEqual(await page.locator(".finding").first().locator(".heads b").allInnerTexts(), ["client", "Shop", "Depot"]);
    await stepThrough(page, firstWitness(result));
  }));

test("a click leads from an activity to its XML, and from a pin to its finding", () =>
  withReport([fixture("Tour.bpel")], {}, async (page) => {
    // A diagram scrolls to its first finding when it comes into sight.
    await page.locator(".views").scrollIntoViewIfNeeded();
    assert.ok(await inSight(page.locator(".picture")));
    await page.locator(".node.activity", { hasText: "giveUp" }).click();
    assert.match(await page.innerText(".row.current"), /name="giveUp"/);
    assert.ok(await inSight(page.locator(".row.current")));
    await page.locator(".pin.error").first().click();
    assert.equal(await page.getAttribute(".finding:target", "data-code"), "correlation-violation");
  }));

test("the overview filters by process, severity and code", () =>
  withReport([GYM, fixture("Tour.bpel"), fixture("Shop.bpel")], {}, async (page, result) => {
    const findings = result.processes.flatMap(({ name, findings }) => findings.map((finding) => ({ ...finding, process: name })));
    for (const [key, value] of [["process", "Tour"], ["severity", "warning"], ["code", "correlation-violation"]]) {
      const expected = findings.filter((finding) => finding[key] === value).length;
      assert.ok(expected > 0 && expected < findings.length);
      await page.selectOption(`select[name=${key}]`, { label: value });
      assert.equal(await page.locator(".index li:visible").count(), expected);
      assert.equal(await page.locator(".finding:visible").count(), expected);
      await page.selectOption(`select[name=${key}]`, "");
    }
  }));

test("the net is a picture that loads", () =>
  withReport([GYM], {}, async (page) => {
    await page.click(".net summary");
    assert.equal(await page.locator(".net img").count(), 2);
    for (const image of await page.locator(".net img").all()) {
      await image.scrollIntoViewIfNeeded();
      assert.ok(await image.evaluate((element) => element.decode().then(() => element.naturalWidth > 100)));
    }
  }));

for (const colorScheme of ["light", "dark"]) {
  test(`it fits a narrow window in ${colorScheme}`, () =>
    withReport([GYM, fixture("Echo.bpel")], { colorScheme, viewport: { width: 375, height: 700 } }, async (page, result) => {
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      const red = await page.evaluate(() => getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]);
      assert.equal(red < 128, colorScheme === "dark");
      await stepThrough(page, firstWitness(result));
    }));
}

test("it prints dark on white, whole and without controls", () =>
  withReport([fixture("Tour.bpel")], { colorScheme: "dark", viewport: { width: 690, height: 1000 } }, async (page) => {
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(255, 255, 255)");
    assert.equal(await page.locator("button:visible, select:visible, .source:visible").count(), 0);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    assert.ok(await page.isVisible(".diagram"));
  }));

test("a process of 400 activities can be stepped through, and its names stay text", () => {
  const name = (index) => `&lt;img src=x&gt;&lt;/script&gt;${index}`;
  const call = (index) => `<invoke name="${name(index)}" partnerLink="depot" operation="pack" inputVariable="order"/>\n`;
  const calls = Array.from({ length: 400 }, (_, index) => call(index)).join("");
  const file = path.join(WORK, "Long.bpel");
  fs.writeFileSync(file, fs.readFileSync(fixture("Shop.bpel"), "utf8").replace("<invoke", `${calls}<invoke`));
  return withReport([file, "-I", fixture("Shop.wsdl")], {}, async (page) => {
    assert.equal(await page.locator(".node.activity").count(), 404);
    await page.locator("[data-play]").first().click();
    await page.keyboard.press("End");
    assert.match(await page.locator("#stepper .node.current").textContent(), /awaitDepot/);
    assert.ok((await inSight(page.locator("#stepper .node.current"))) && (await inSight(page.locator("#stepper .row.current"))));
    assert.match(await page.innerText("#stepper .steps"), /<img src=x><\/script>399/);
    assert.equal(await page.locator("img[src=x]").count(), 0);
  });
});

test("a proved mend is shown as a diff", () => {
  const file = path.join(WORK, "Quote.bpel");
  fs.writeFileSync(file, fs.readFileSync(fixture("Quote.bpel"), "utf8").replace("q:customer<", "q:custmer<"));
  fs.copyFileSync(fixture("Quote.wsdl"), path.join(WORK, "Quote.wsdl"));
  return withReport([file], {}, async (page) => {
    assert.deepEqual(await page.locator(".diff del, .diff ins").allInnerTexts(), ["q:custmer", "q:customer"]);
  });
});

// The report as a folder

const withFolder = (options, use, inputs = ["samples", fixture("")]) => withReport(inputs, options, use, "folder/");
const cells = (page, column) => page.locator(`#processes tbody tr:visible td:nth-child(${column})`).allInnerTexts();
const count = (process, severity) => process.findings.filter((finding) => finding.severity === severity).length;

test("the index lists every process and code without JavaScript", () =>
  withFolder({ javaScriptEnabled: false }, async (page, result) => {
    assert.equal((await cells(page, 1)).length, result.processes.length);
    assert.deepEqual((await cells(page, 2)).sort(), result.processes.map((process) => process.verdict).sort());
    const codes = new Set(result.processes.flatMap((process) => process.findings.map((finding) => finding.code)));
    assert.deepEqual((await page.locator("#codes a").allInnerTexts()).sort(), [...codes].sort());
    const reached = result.processes.reduce((sum, process) => sum + process.analysis.coverage.reached, 0);
    assert.match(await page.innerText(".coverage"), new RegExp(`^${reached} of `));
    assert.equal(await page.locator("button:visible, select:visible, input:visible").count(), 0);
  }));

test("the index sorts both ways, by keyboard too", () =>
  withFolder({}, async (page, result) => {
    const warnings = result.processes.map((process) => count(process, "warning")).sort((a, b) => b - a);
    const shown = async () => (await cells(page, 5)).map((text) => Number(text) || 0);
    await page.locator("#processes").getByRole("button", { name: "Warnings" }).click();
    assert.deepEqual(await shown(), warnings);
    await page.keyboard.press("Enter");
    assert.deepEqual(await shown(), warnings.reverse());
    await page.locator("#processes").getByRole("button", { name: "Process" }).click();
    const names = await page.locator("#processes tbody a").allInnerTexts();
    assert.deepEqual(names, result.processes.map((process) => process.name).sort(new Intl.Collator("en").compare));
  }));

test("the index is searched by word, verdict and code", () =>
  withFolder({}, async (page, result) => {
    const expect = async (fits) => {
      const expected = result.processes.filter(fits).length;
      assert.ok(expected > 0 && expected < result.processes.length);
      assert.equal((await cells(page, 1)).length, expected);
    };
    await page.fill("input[type=search]", "COURIER faulty");
    await expect((process) => process.file.includes("courier/faulty"));
    await page.fill("input[type=search]", "no such thing");
    assert.ok(await page.isVisible(".nothing"));
    await page.click("[data-code=correlation-violation]");
    await expect((process) => process.findings.some((finding) => finding.code === "correlation-violation"));
    await page.selectOption("select[name=code]", "");
    await page.selectOption("select[name=status]", "ok");
    await expect((process) => process.verdict === "ok");
  }));

test("the map leads to a page, and that to its callee and back", () =>
  withFolder({}, async (page) => {
    const shop = page.locator(".map a", { hasText: /Shop$/ });
    await shop.hover();
    assert.deepEqual(await page.locator(".map a.near text").allTextContents(), ["Depot", "Shop"]);
    await shop.click();
    assert.equal(await page.innerText("h1"), "Shop");
    await page.click(".neighbours a");
    assert.equal(await page.innerText("h1"), "Depot");
    await page.click("text=All processes");
    assert.ok(await page.isVisible("#processes"));
  }, [fixture("")]));

test("a page of a composition steps through a run that leaves its process", () =>
  withFolder({}, async (page, result) => {
    assert.deepEqual(await cells(page, 2), ["errors", "stuck"]);
    await page.click("#processes tbody a");
    await page.locator("[data-play]").first().click();
    for (const step of firstWitness(result)) {
      assert.equal(await page.locator("#stepper .node.current").count(), step.process === "Depot" ? 1 : 0);
      await page.keyboard.press("ArrowRight");
    }
  }, ["--compose", fixture("Shop.bpel"), fixture("Depot.bpel")]));

test("the index fits a narrow window, and its names stay text", () => {
  const file = path.join(WORK, "<img src=x>'.bpel");
  fs.writeFileSync(file, fs.readFileSync(fixture("Shop.bpel"), "utf8").replace('"Shop"', '"&lt;img src=x&gt;&quot;"'));
  return withFolder({ viewport: { width: 375, height: 700 } }, async (page) => {
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    assert.ok((await page.locator(".map text").allTextContents()).includes('<img src=x>"'));
    assert.equal(await page.locator("img").count(), 0);
  }, [file, fixture("Depot.bpel"), "-I", fixture("Shop.wsdl")]);
});
