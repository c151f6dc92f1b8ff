// The page, used as a person would use it. Every test also fails on an error in the browser's console.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { choose, drag, inRepository, launch, press, Session, shows, type } from "./session.js";

const PRODUCER_CONSUMER = inRepository("data/reference/examples/producer_consumer.mo");
const AWKWARD = inRepository("cli/tests/browser/awkward.mo");
const [GENERATOR, FIRST, SECOND] = ["Root.generator", "Root.coupled.first", "Root.coupled.second"];

const browser = await launch();
after(() => browser.close());

/** @param {string} name @param {(session: Session) => Promise<void>} use */
function scenario(name, use) {
  test(name, async () => {
    const session = new Session(browser);
    try {
      await use(session);
      assert.deepEqual(session.errors, []);
    } finally {
      await session.close();
    }
  });
}

/** @param {string} path */
const sign = (path) => `[data-path="${path}"] .sign`;
/** @param {string} name */
const field = (name) => `[data-field="${name}"] .value`;

scenario("the producer-consumer is stepped through all six phases", async (session) => {
  const page = await session.start(PRODUCER_CONSUMER);
  /** @param {string} name */
  const small = async (name) => {
    await page.keyboard.press("ArrowDown");
    await shows(page, "#phases [aria-current] span", name);
  };
  await press(page, "Step");
  await shows(page, "#step", "1");

  await small("Imminent");
  await shows(page, sign(GENERATOR), "○ imminent");
  await shows(page, sign(FIRST), "○ imminent");
  assert.deepEqual([await page.locator(sign(SECOND)).count(), await page.locator(".event").count()], [0, 0]);
  await small("Output");
  assert.deepEqual((await page.locator(".event text").allTextContents()).sort(), ["{id = 1}", "{id = 2}"]);
  assert.equal(await page.locator(".wire.used").count(), 0);
  await small("Route");
  assert.equal(await page.locator(".wire.used").count(), 3);
  await small("Decide");
  await shows(page, sign(GENERATOR), "● internal");
  await shows(page, sign(FIRST), "◆ confluent");
  await shows(page, sign(SECOND), "▼ external");
  await shows(page, field("count"), "1");
  await small("Transition");
  await shows(page, sign(SECOND), "✚ new state");
  await shows(page, `.changed${field("count")}`, "2");
  await shows(page, "#next", "0.6");
  await small("Schedule");
  await shows(page, "#next", "0.9");
  await shows(page, "#step", "2");
});

scenario("a breakpoint is hit going forward and back, and can be disabled", async (session) => {
  const page = await session.start(PRODUCER_CONSUMER);
  await press(page, "Add a breakpoint");
  await page.keyboard.type("generator.count == 3\n");
  await shows(page, "#breakpoints code", /generator.count == 3/);
  await press(page, "Run or pause");
  await shows(page, "#breakpoints .current code", /generator.count == 3/);
  await shows(page, field("count"), "3");
  await page.locator("#timeline .hit").waitFor();

  await type(page, "step 2");
  await press(page, "Reverse-continue");
  await shows(page, field("count"), "3");
  await page.getByRole("checkbox").click();
  await page.locator("#breakpoints .disabled").waitFor();
  await press(page, "Reverse-continue");
  await shows(page, "#step", "0");
});

scenario("dragging the timeline shows the state that `devs jump` gives", async (session) => {
  session.devs("run", PRODUCER_CONSUMER, "--until", "3000");
  const page = await session.start();
  await shows(page, "#timeline text", "3,000");
  await drag(page, 0.9, 0.1, 0.6);
  await shows(page, "#time", /^18\d\d\.\d$/);
  const digest = await type(page, "digest");
  const jump = session.devs("jump", await page.innerText("#time"));
  assert.match(digest, new RegExp(jump.digest));
  await shows(page, "#step", jump.step.toLocaleString("en-US"));
  await shows(page, field("count"), String(jump.components[GENERATOR].state.count));
});

scenario("editing a field in the past starts a branch, and the parent is as it was", async (session) => {
  const parent = session.devs("run", PRODUCER_CONSUMER, "--until", "30");
  const page = await session.start("--at", "10");
  await page.locator(field("count")).dblclick();
  await page.keyboard.type("1000\n");
  await page.locator("#timeline .branch").waitFor();
  await shows(page, field("count"), "1000");
  assert.notEqual(await page.getByLabel("Run", { exact: true }).inputValue(), parent.run);

  await page.getByLabel("Run", { exact: true }).selectOption(parent.run);
  await shows(page, field("count"), /^\d\d?$/);
  await session.interrupt();
  assert.equal(session.devs("jump", "30", "--run", parent.run).digest, parent.digest);
});

scenario("a reload keeps the place, the phase, the selection and the folds", async (session) => {
  const page = await session.start(PRODUCER_CONSUMER);
  await type(page, "step 4");
  await type(page, "small");
  await choose(page, SECOND);
  await page.locator('[data-path="Root.coupled"] .folder').click();
  await page.locator('[data-shape="folded"]').waitFor();
  await page.reload();
  await shows(page, "#step", "4");
  await shows(page, "#phases [aria-current] span", "Imminent");
  await shows(page, "#inspector h1", "second");
  await page.locator('[data-shape="folded"]').waitFor();
  assert.equal(await page.locator(".notice").count(), 0);
});

scenario("lines of the trace, links of why and points of a plot jump there", async (session) => {
  session.devs("run", PRODUCER_CONSUMER, "--until", "6");
  const page = await session.start("--at", "3");
  await page.locator('#trace [data-step="8"]').first().click();
  await shows(page, "#step", "8");

  await choose(page, SECOND);
  await page.locator(field("job")).click();
  await press(page, "Why");
  await page.locator('#why [data-step="7"]').first().click();
  await shows(page, "#step", "7");

  await choose(page, GENERATOR);
  await press(page, "Plot");
  await page.locator("#plot .dots circle").nth(12).click({ force: true });
  await shows(page, field("count"), "12");
});

scenario("several fields are plotted together, follow a branch, and can be removed", async (session) => {
  session.devs("run", "queueing", "--until", "10");
  const page = await session.start("--at", "5");
  const captions = () => page.locator("#plot h3").allTextContents();
  for (const name of ["made", "gap"]) {
    await page.locator(field(name)).click();
    await press(page, "Plot");
    await shows(page, "#plot h3", `source.${name}`);
  }
  assert.deepEqual(await captions(), ["source.gap", "source.made"]);

  await page.locator(field("made")).dblclick();
  await page.keyboard.type("1000\n");
  await shows(page, "#plot .level", "1,000");
  await press(page, "Remove the plot of source.gap");
  await page.locator("#plot figure").nth(1).waitFor({ state: "detached" });
  assert.deepEqual(await captions(), ["source.made"]);
});

scenario(
  "the trace and the inspector are the same whether a step is reached by steps or by a jump",
  async (session) => {
    const page = await session.start(PRODUCER_CONSUMER);
    /** @param {number} step @param {number} lines */
    const panels = async (step, lines) => {
      await page.getByRole("tab", { name: "Trace" }).click();
      await page.locator(`#trace .current[data-step="${step}"]`).first().waitFor();
      await page
        .locator("#recent .traffic")
        .nth(lines - 1)
        .waitFor();
      return [await page.textContent("#trace"), await page.textContent("#inspector")];
    };
    for (const step of ["1", "2", "3", "4", "5"]) {
      await press(page, "Step");
      await page.locator(`#trace [data-step="${step}"]`).first().waitFor();
    }
    const stepped = await panels(5, 4);
    await type(page, "reset");
    await type(page, "jump step 5");
    assert.deepEqual(await panels(5, 4), stepped);
  },
);

scenario("an event is injected, a field is watched, and real time runs and pauses", async (session) => {
  const page = await session.start(PRODUCER_CONSUMER, "--until", "1000");
  await choose(page, SECOND);
  await press(page, "Inject");
  await page.keyboard.type("{id = 77}\n");
  await shows(page, field("job"), "{id = 77}");
  await shows(page, "#recent .passage", /77/);

  await page.fill("#scale", "5");
  await press(page, "Real time");
  await shows(page, "#step", /^\d\d/);
  await page.keyboard.press("Space");
  await shows(page, "#status", "Paused");

  await page.locator(field("job")).click();
  await press(page, "Watch");
  await page.keyboard.press("Space");
  await shows(page, "#status", /watch .*second.job/);
});

scenario("a model of 100,000 components is folded, searched and inspected", async (session) => {
  const page = await session.start("synthetic", "-p", "models=100000", "-p", "state=0");
  await shows(page, ".detail", "× 100,000");
  await page.fill("#search", "[99999]");
  await page.getByRole("treeitem", { name: "model[99999]" }).click();
  await shows(page, "#inspector h1", "model[99999]");
  await shows(page, ".detail", "× 99,999");
  await page.getByRole("treeitem").getByRole("button", { name: "Hide" }).click();
  await page.locator('[data-shape="component"]').waitFor({ state: "detached" });
  assert((await page.locator("*").count()) < 3000);
});

scenario("every box that takes part in a large step is marked", async (session) => {
  const page = await session.start("devstone", "-p", "kind=HI", "-p", "width=250", "-p", "depth=3");
  await type(page, "step 2");
  await shows(page, sign("DEVStone.level.atomic[*]"), /internal|confluent/);
  await shows(page, sign("DEVStone.level.level.atomic[*]"), /internal|confluent/);
});

scenario("values stay text with every digit, and a bad command and a failing model are explained", async (session) => {
  const page = await session.start(AWKWARD);
  await shows(page, field("words"), '"<img src=x onerror=alert(1)> & ]]>"');
  await shows(page, field("large"), "9223372036854775807");
  assert.equal(await page.locator("img").count(), 1);
  assert.match(await type(page, "stpe"), /did you mean `step`/);

  await type(page, "jump 123456789.000000000001");
  await shows(page, "#time", "123456789.000000000001");
  await press(page, "Run or pause");
  await shows(page, "#status.failed", /negative time advance/);
  await shows(page, "#step", "2");
  await press(page, "Back");
  await shows(page, field("left"), "1");
});

scenario("a second tab takes over, and a lost connection is told", async (session) => {
  const first = await session.start(PRODUCER_CONSUMER);
  await type(first, "step 3");
  const second = await session.tab();
  await shows(first, "#curtain[open] h2", /another tab/);
  await shows(second, ".notice span", /another tab/);
  await shows(second, "#step", "3");
  await press(first, "Use it here");
  await shows(second, "#curtain[open] h2", /another tab/);

  await session.interrupt();
  await shows(first, "#curtain[open] h2", /connection to devs is lost/);
  assert.deepEqual([session.devs("info").step, session.devs("verify").ok], [3, true]);
});
