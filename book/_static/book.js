// What the style sheets cannot do: notice that something scrolls, and unfold a page for paper.

const SCROLLING = ".bd-article :is(.pst-scrollable-table-container, .math, pre)";
const UNFOLDED_ON_PAPER =
  ".bd-article :is(section, .folded-solution, .folded-numbers) > details:not([open])";

const hints = new Map(); // for each box that scrolls now

// A phone draws no scroll bar, so a table or formula that is too wide gets a hint.
// A line of code shows by itself that it is cut. All of them can be reached by the keyboard.
function mark(box) {
  const hint = document.createElement("span");
  hint.className = "scroll-hint";
  hint.textContent = "scroll for more →";
  hint.ariaHidden = "true";
  if (!box.matches("pre")) box.before(hint);
  box.tabIndex = 0;
  hints.set(box, hint);
}

function unmark(box) {
  hints.get(box).remove();
  box.removeAttribute("tabindex");
  hints.delete(box);
}

function renewHints() {
  const boxes = [...document.querySelectorAll(SCROLLING)];
  const scrolling = new Set(boxes.filter((box) => box.scrollWidth > box.clientWidth + 2));
  for (const box of boxes) {
    if (scrolling.has(box) && !hints.has(box)) mark(box);
    if (!scrolling.has(box) && hints.has(box)) unmark(box);
  }
}

function prepareForPaper() {
  const settings = document.documentElement.dataset;
  const theme = settings.theme;
  const folds = document.querySelectorAll(UNFOLDED_ON_PAPER);
  settings.theme = "light";
  for (const fold of folds) fold.open = true;
  const restore = () => {
    settings.theme = theme;
    for (const fold of folds) fold.open = false;
  };
  addEventListener("afterprint", restore, { once: true });
}

addEventListener("DOMContentLoaded", () => {
  // The text changes size with the window, when formulas are set, and when a fold opens.
  const observer = new ResizeObserver(() => requestAnimationFrame(renewHints));
  document.querySelectorAll(".bd-article").forEach((text) => observer.observe(text));
  document.fonts.addEventListener("loadingdone", renewHints);
  // The theme leaves the book's title and the search field outside any landmark.
  const sidebar = document.querySelector("#pst-primary-sidebar");
  if (sidebar) Object.assign(sidebar, { role: "navigation", ariaLabel: "The book" });
});
addEventListener("beforeprint", prepareForPaper);

// The search would fetch each page that it finds, which a browser forbids for files on a disk.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
