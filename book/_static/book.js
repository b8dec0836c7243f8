// What the style sheets cannot do: notice that something scrolls, play a slider, close a drawer,
// unfold a page for paper, and show the hits of a search.

const SCROLLING = ".bd-article :is(.pst-scrollable-table-container, .formula, .math, pre)";
const UNFOLDED_ON_PAPER =
  ".bd-article :is(section, .folded-solution, .folded-numbers) > details:not([open])";

const NOT_IN_EXCERPTS = ".headerlink, .take-home, .slider, details.hide > summary, script, style";

const MARKING_TIME = 20; // ms; Sphinx waits for 10 before it marks a hit
const PLAY_TIME = 3000; // ms, for all the frames of a slider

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

function addPlayButton(slider) {
  const button = Object.assign(document.createElement("button"), { textContent: "play" });
  let timer = null;
  const show = (frame) => {
    slider.value = frame;
    slider.dispatchEvent(new Event("input"));
  };
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "play";
  };
  const step = () => (slider.value === slider.max ? stop() : show(slider.valueAsNumber + 1));
  button.onclick = () => {
    if (timer) return stop();
    if (slider.value === slider.max) show(0);
    timer = setInterval(step, PLAY_TIME / slider.max);
    button.textContent = "stop";
  };
  slider.after(button);
}

// HTML knows many symbols by their names in TeX, such as \tau. A harder formula is left out.
function plainFormula(tex) {
  const bare = tex.trim().slice(2, -2).replace(/\\(math[a-z]+|displaystyle) |{}/g, "");
  const named = bare.replace(/\\([A-Za-z]+)/g, "&$1;");
  const text = new DOMParser().parseFromString(named, "text/html").body.textContent;
  return /[\\&;{}^_]/.test(text) ? "…" : text;
}

// The text from which the search takes an excerpt: no menu, no TeX, and for a figure its caption.
function textForExcerpt(html, anchor) {
  const page = new DOMParser().parseFromString(html, "text/html");
  page.querySelectorAll(".math").forEach((tag) => (tag.textContent = plainFormula(tag.textContent)));
  page.querySelectorAll(NOT_IN_EXCERPTS).forEach((tag) => tag.remove());
  const hit = page.getElementById(anchor.slice(1)) ?? page.querySelector("article");
  return (anchor.startsWith("#fig-") ? hit.nextElementSibling : hit).textContent;
}

// Sphinx marks a hit only on a page without its search, and the theme puts that on every page.
function showHit() {
  SphinxHighlight.highlightSearchWords();
  if (location.hash) return;
  const scrollToMark = () =>
    [...document.querySelectorAll("article .highlighted")]
      .find((mark) => mark.checkVisibility())
      ?.scrollIntoView({ block: "center" });
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise; // formulas move the text
    setTimeout(scrollToMark, MARKING_TIME);
  });
}

// On a phone the contents are a dialog, which would go on hiding the section that was chosen.
function closeDrawer({ target }) {
  target.closest("dialog a[href*='#']")?.closest("dialog").close();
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
  document.querySelectorAll(".slider input").forEach(addPlayButton);
  document.addEventListener("click", closeDrawer, { capture: true });
  if (document.querySelector("main #search-results")) Search.htmlToText = textForExcerpt;
  else if (typeof SphinxHighlight !== "undefined") showHit();
  // The theme leaves the book's title and the search field outside any landmark.
  const sidebar = document.querySelector("#pst-primary-sidebar");
  if (sidebar) Object.assign(sidebar, { role: "navigation", ariaLabel: "The book" });
});
addEventListener("beforeprint", prepareForPaper);

// The search would fetch each page that it finds, which a browser forbids for files on a disk.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
