"use strict";
// The page reads without this script. It adds the filters, the zoom and the step-through.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const stepper = document.getElementById("stepper");

all(".scripted").forEach((control) => (control.hidden = false));

/** Scrolls one pane, and not the page, so that `element` is in its middle; or its top, if it is too large. */
function centre(pane, element, sideways) {
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  pane.scrollTop += inner.top - outer.top - Math.max((pane.clientHeight - inner.height) / 2, 0);
  if (sideways) pane.scrollLeft += inner.left - outer.left - Math.max((pane.clientWidth - inner.width) / 2, 12);
}

const unmark = (panes) => all(".current", panes).forEach((element) => element.classList.remove("current"));

/** Highlights rows of the XML and a node of the diagram. Without `node`, the one that starts on those rows. */
function point(panes, { rows, node }) {
  unmark(panes);
  if (rows === undefined) return;
  const [first, end] = rows.split(" ").map(Number);
  const listed = all(".source .row", panes).slice(first, end);
  const covers = (shape) => shape.dataset.rows.split(" ")[0] <= first && first < shape.dataset.rows.split(" ")[1];
  const shape = panes.querySelector(`.node[data-node="${node}"]`) ?? all(".node[data-rows]", panes).findLast(covers);
  for (const element of [...listed, shape]) element?.classList.add("current");
  if (shape) centre(shape.closest(".pane"), shape, true);
  if (listed.length > 0) centre(listed[0].closest(".pane"), listed[0], false);
}

/** Scrolls a diagram and its XML to a finding, or else to the first activity. */
function frameDiagram(pane) {
  const subject = pane.querySelector(".node.found") ?? pane.querySelector(".activity") ?? pane.querySelector(".start");
  point(pane.parentElement, subject.dataset);
  unmark(pane.parentElement);
  centre(pane, subject, true);
}

const firstSight = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    firstSight.unobserve(target);
    if (!target.parentElement.querySelector(".current") && !target.parentElement.querySelector(":target")) frameDiagram(target);
  }
}, { rootMargin: "100%" });
all(".picture").forEach((pane) => firstSight.observe(pane));

function zoom(pane, how) {
  const diagram = pane.firstElementChild;
  const shown = diagram.getBoundingClientRect().width;
  const { width, height } = diagram.viewBox.baseVal;
  const fitted = Math.min(width, pane.clientWidth - 16, ((innerHeight * 0.82 - 16) * width) / height);
  const wanted = { in: Math.min(shown * 1.3, width * 2), out: Math.max(shown / 1.3, fitted), fit: fitted }[how];
  const middle = [pane.scrollLeft + pane.clientWidth / 2, pane.scrollTop + pane.clientHeight / 2];
  diagram.style.width = `${wanted}px`;
  pane.scrollTo((middle[0] * wanted) / shown - pane.clientWidth / 2, (middle[1] * wanted) / shown - pane.clientHeight / 2);
}

// Filters

const filters = document.querySelector(".filters");

function applyFilters() {
  const wanted = [...new FormData(filters)].filter(([, value]) => value !== "");
  for (const item of all("[data-severity]")) item.hidden = wanted.some(([key, value]) => item.dataset[key] !== value);
  for (const section of all("details.process")) {
    const chosen = section.id === `p${filters.elements.process.value}`;
    section.hidden = wanted.length > 0 && !chosen && !section.querySelector(".finding:not([hidden])");
    section.open ||= chosen;
  }
  const shown = all(".index li:not([hidden])").length;
  filters.querySelector("output").value = wanted.length > 0 ? `${shown} of ${all(".index li").length} shown` : "";
}

/** Makes sure that a link's target is neither filtered out nor folded away. */
function reveal(element) {
  if (element.closest("[hidden]")) {
    filters.reset();
    applyFilters();
  }
  element.closest("details.process")?.setAttribute("open", "");
  if (element.closest(".widened .source")) element.closest(".views").querySelector("[data-widen]").click();
}

filters?.addEventListener("change", applyFilters);
// A browser may bring back the choices of an earlier visit.
if (filters) addEventListener("pageshow", applyFilters);

// The step-through borrows the panes of the process that takes each step.

const stage = stepper.querySelector(".panes");
const list = stepper.querySelector(".steps");
let steps = [];
let position = 0;
let lender = null;

function borrow(process) {
  if (lender?.closest(".process").id === `p${process}`) return;
  unmark(stage);
  all(".visited", stage).forEach((node) => node.classList.remove("visited"));
  lender?.append(...stage.children);
  lender = document.querySelector(`#p${process} .panes`);
  stage.style.cssText = lender?.style.cssText ?? "";
  stage.append(...(lender?.children ?? []));
}

function go(index) {
  position = Math.max(0, Math.min(index, steps.length - 1));
  const step = steps[position];
  borrow(step.dataset.in);
  const taken = steps.slice(0, position + 1).filter((earlier) => earlier.dataset.in === step.dataset.in);
  const visited = new Set(taken.map((earlier) => earlier.dataset.node));
  all(".node", stage).forEach((node) => node.classList.toggle("visited", visited.has(node.dataset.node)));
  point(stage, step.dataset);

  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  list.children[position].setAttribute("aria-current", "step");
  centre(list, list.children[position], false);
  stepper.querySelector(".position").value = `Step ${step.value} of ${steps.at(-1).value}`;
  stepper.querySelector("[data-move='-1']").ariaDisabled = position === 0;
  stepper.querySelector("[data-move='1']").ariaDisabled = position === steps.length - 1;
  stepper.querySelector(".spoken").textContent = step.querySelector(".told p").textContent;
  stepper.querySelector(".state h3").textContent = `Keys that ${step.dataset.name} now holds`;
  const keys = all(".holds .key", step).map((key) => key.cloneNode(true));
  stepper.querySelector(".state .holds").replaceChildren(...(keys.length > 0 ? keys : ["None: no correlation set is initiated."]));
}

function play(finding, index) {
  steps = all(".step", finding);
  stepper.className = finding.dataset.severity;
  stepper.querySelector("h2").replaceChildren(...finding.querySelector("h3").cloneNode(true).childNodes);
  list.replaceChildren(...steps.map((step) => {
    const item = document.createElement("li");
    item.append(...all(".count, .told p", step).map((part) => part.cloneNode(true)));
    return item;
  }));
  stepper.showModal();
  go(index);
}

stepper.addEventListener("close", () => borrow(undefined));
stepper.addEventListener("keydown", (event) => {
  const scrollsPane = event.target.matches(".pane") && event.key !== "ArrowLeft" && event.key !== "ArrowRight";
  const moves = { ArrowRight: position + 1, ArrowDown: position + 1, ArrowLeft: position - 1, ArrowUp: position - 1 };
  const index = { ...moves, Home: 0, End: steps.length }[event.key];
  if (index === undefined || scrollsPane || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  go(index);
});

const clicks = {
  "[data-play]": (button) => play(button.closest(".finding"), 0),
  "[data-close]": () => stepper.close(),
  "[data-move]": (button) => go(position + Number(button.dataset.move)),
  ".steps li": (item) => go([...list.children].indexOf(item)),
  "[data-zoom]": (button) => zoom(button.closest(".views").querySelector(".picture"), button.dataset.zoom),
  "[data-widen]": (button) => {
    const widened = button.closest(".views").classList.toggle("widened");
    button.textContent = widened ? "Show XML" : "Hide XML";
  },
  ".node[data-rows]": (node, event) => {
    event.preventDefault();
    const pane = node.closest(".pane");
    const { scrollLeft, scrollTop } = pane;
    point(pane.parentElement, node.dataset);
    pane.scrollTo(scrollLeft, scrollTop);
  },
  "a[href^='#']": (link, event) => {
    const target = document.getElementById(link.getAttribute("href").slice(1));
    if (!target) return;
    stepper.close();
    reveal(target);
    if (!link.dataset.rows) return;
    event.preventDefault();
    point(target.closest(".panes"), link.closest(".step")?.dataset ?? link.dataset);
    target.closest(".views").scrollIntoView();
  },
};

document.addEventListener("click", (event) => {
  const selector = Object.keys(clicks).find((candidate) => event.target.closest(candidate));
  if (selector) clicks[selector](event.target.closest(selector), event);
});

// On paper a process with findings cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("details.process:not([open]):has(.finding)");
  unfolded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
