"use strict";
// The index reads without this script. It adds the sorting, the search, and the highlights on the map.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
all(".scripted").forEach((control) => (control.hidden = false));

// Sorting

const collator = new Intl.Collator("en", { numeric: true });

function sort(heading) {
  const table = heading.closest("table");
  const reversed = { ascending: "descending", descending: "ascending" }[heading.getAttribute("aria-sort")];
  const direction = reversed ?? heading.dataset.first ?? "descending";
  all("th", table).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction);
  const compare = (one, other) => {
    const [a, b] = [one, other].map((row) => row.cells[heading.cellIndex]);
    return "value" in a.dataset ? a.dataset.value - b.dataset.value : collator.compare(a.textContent, b.textContent);
  };
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((one, other) => (direction === "ascending" ? 1 : -1) * compare(one, other)));
}

for (const heading of all(".sortable th")) {
  const button = Object.assign(document.createElement("button"), { type: "button" });
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sort(heading));
  heading.append(button);
}

// Searching

const filters = document.querySelector(".filters");
const rows = all("#processes tbody tr").map((row) => {
  const text = `${row.textContent} ${row.dataset.path} ${row.dataset.codes}`.toLowerCase();
  return { row, text, codes: row.dataset.codes.split(" ") };
});

function applyFilters() {
  const { words, status, code } = Object.fromEntries(new FormData(filters));
  const wanted = words.toLowerCase().split(/\s+/);
  for (const { row, text, codes } of rows) {
    const fits = wanted.every((word) => text.includes(word)) && (!status || row.dataset.status === status);
    row.hidden = !fits || (code !== "" && !codes.includes(code));
  }
  const shown = new Set(rows.filter(({ row }) => !row.hidden).map(({ row }) => row.dataset.process));
  filters.querySelector("output").value = shown.size < rows.length ? `${shown.size} of ${rows.length} shown` : "";
  document.querySelector(".nothing").hidden = shown.size > 0;
  all(".map a, .chip").forEach((node) => node.classList.toggle("unmatched", !shown.has(node.dataset.process)));
}

filters.addEventListener("input", applyFilters);
filters.addEventListener("submit", (event) => event.preventDefault());
// A browser may bring back the choices of an earlier visit.
addEventListener("pageshow", applyFilters);

for (const link of all("[data-code]")) {
  link.addEventListener("click", () => {
    filters.reset();
    filters.elements.code.value = link.dataset.code;
    applyFilters();
  });
}

// The map

function highlight(event) {
  all(".near").forEach((element) => element.classList.remove("near"));
  const node = event.target.closest?.(".map a");
  if (!node) return;
  const [map, id] = [node.closest(".map"), node.dataset.process];
  for (const arrow of all(`[data-from="${id}"], [data-to="${id}"]`, map)) {
    const ends = all(`[data-process="${arrow.dataset.from}"], [data-process="${arrow.dataset.to}"]`, map);
    [arrow, ...ends].forEach((element) => element.classList.add("near"));
  }
}

document.addEventListener("mouseover", highlight);
document.addEventListener("focusin", highlight);
